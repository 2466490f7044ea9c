; An error in an argument of a function.
(defun f (a b) a)
(f 1 (f (car 1) 2))
