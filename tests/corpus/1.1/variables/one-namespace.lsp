; A function is the value of its name.
(defun f (x) (* x 2))
(setq g f)
(setq f 7)
(g f)
