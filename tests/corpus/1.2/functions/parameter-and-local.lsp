; A name that is both a parameter and a local.
(setq a 'outer)
(defun f (a &aux a) a)
(f 1)
a
