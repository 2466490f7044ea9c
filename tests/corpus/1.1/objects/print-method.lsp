; The printer sends print to an object.
(setq C (Class 'new))
(C 'answer 'print '() '((princ "<mine>")))
(setq o (C 'new))
(list 1 o (cons o o))
(princ o)
