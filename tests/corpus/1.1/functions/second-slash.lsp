; A second slash is a local.
(defun f (/ a / b) (/ 4 2))
(f)
(/ 4 2)
