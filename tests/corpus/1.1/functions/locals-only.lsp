; The marker for locals may come first or last.
(defun f (/ a) a)
(defun g (a /) a)
(list (f) (g 1))
(f 1)
