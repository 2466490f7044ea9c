; A message's argument replaces its method.
(setq C (Class 'new))
(C 'answer 'm '(x) '('old))
(setq o (C 'new))
(defun f () (o 'm (C 'answer 'm '(x) '('new))))
(list (f) (f))
