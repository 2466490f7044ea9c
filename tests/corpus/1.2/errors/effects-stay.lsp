; What was done before an error stays done.
(setq n 0)
(repeat 5 (setq n (+ n 1)) (cond ((> n 2) (car n))))
n
