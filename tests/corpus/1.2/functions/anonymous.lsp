; A quoted list can be called.
('(lambda (x) (* x x)) 7)
(defun twice (f x) (f (f x)))
(twice '(lambda (n) (+ n 3)) 1)
(twice cdr '(1 2 3))
