; A rest parameter takes the other arguments.
(defun f (a &rest r) (list a r))
(list (f 1) (f 1 2 3))
(f)
