; Too few arguments.
(defun f (a b) a)
(f (print 1))
(f)
