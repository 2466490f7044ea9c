; The slash of 1.1 is an ordinary name.
(defun f (a / b) (/ a b))
(f 1 + 2)
