; A local named after a builtin is nil.
(defun f (&aux cons) (cons 1 2))
(f)
(cons 1 2)
