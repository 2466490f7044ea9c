; An error in a later argument leaves the earlier parameters set.
(setq a 'outer)
(defun f (a b) b)
(f 1 (car 2))
a
