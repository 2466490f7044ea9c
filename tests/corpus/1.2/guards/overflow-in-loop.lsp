; Integers wrap inside a loop.
(defun f (n &aux x) (setq x 1) (repeat n (setq x (+ (* x 31) 7))))
(f 100)
