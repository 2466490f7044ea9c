; A function with no body.
(defun f ())
(f)
