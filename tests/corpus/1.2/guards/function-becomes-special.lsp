; A function's name is given a special form.
(defun g (x) x)
(defun f () (g (+ 1 2)))
(f)
(setq g quote)
(f)
