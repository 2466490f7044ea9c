; funcall's errors.
(funcall)
(funcall 'if t 1)
(funcall car 1)
(setq a 'car)
(funcall 'a '(1))
