; A name that is both a parameter and a local.
(setq a 'outer)
(defun f (a / a) a)
(f 1)
a
