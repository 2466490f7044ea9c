; Integers wrap inside a loop.
(defun f (n / x) (setq x 1) (repeat n (setq x (+ (* x 31) 7))))
(f 100)
