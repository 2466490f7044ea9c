; The marker for locals may come first or last.
(defun f (&aux a) a)
(defun g (a &aux) a)
(list (f) (g 1))
(f 1)
