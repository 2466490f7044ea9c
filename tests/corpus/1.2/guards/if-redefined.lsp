; if is redefined as a function.
(defun f () (if t (princ 1) (princ 2)))
(f)
(defun if (a b c) 'mine)
(f)
