; Surplus arguments are not evaluated.
(defun f (a) a)
(f (print 1) (print 2))
