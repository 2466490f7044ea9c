; A builtin that has been used is unbound.
(defun f () (1+ 1))
(f)
(setq 1+ '*unbound*)
(f)
