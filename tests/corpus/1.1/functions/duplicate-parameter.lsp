; A name that is a parameter twice.
(setq a 'outer)
(defun f (a a) a)
(f 1 2)
a
