; Surplus arguments are evaluated before the error.
(defun f (a) a)
(f (print 1) (print 2))
