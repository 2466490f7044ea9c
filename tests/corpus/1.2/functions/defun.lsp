; defun gives the name; a call gives the last value.
(defun f (a b) (princ a) (princ b) (+ a b))
(f 1 2)
