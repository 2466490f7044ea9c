; An instance made before ivars lacks the slots.
(setq C (Class 'new))
(setq o (C 'new))
(C 'ivars '(a b c))
(C 'answer 'm '() '(c))
(o 'm)
