; A collection keeps the values that bindings hide.
(setq x (list "outer" 1))
(defun f (x) (gc) (repeat 50 (list 1 2 3)) x)
(f (list "inner"))
x
