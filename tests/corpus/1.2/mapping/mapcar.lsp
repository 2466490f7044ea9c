; mapcar takes a function or its name.
(mapcar 1+ '(1 2 3))
(mapcar 'car '((a) (b)))
(mapcar '(lambda (x) (* x x)) '(1 2 3))
(mapcar car nil)
