; A mapped function has no form of its own in a backtrace.
(mapcar '(lambda (x) (+ x 1)) '(1 a))
(mapcar car '(1))
