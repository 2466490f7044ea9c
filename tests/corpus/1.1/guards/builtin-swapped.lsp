; A builtin's name given another builtin, and then its own again.
(defun f (l) (car l))
(f '(1 2))
(setq saved car)
(setq car cdr)
(f '(1 2))
(setq car saved)
(f '(1 2))
