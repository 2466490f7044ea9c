; if is given another special form.
(defun f (a) (if a (list 1) (list 2)))
(f t)
(setq if &&)
(f t)
