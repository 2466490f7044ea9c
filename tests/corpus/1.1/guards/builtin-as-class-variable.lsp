; A class variable is declared after a method has run.
(setq C (Class 'new))
(C 'answer 'm '() '((+ 2 3)))
(setq o (C 'new))
(repeat 20 (o 'm))
(C 'cvars '(+))
(o 'm)
