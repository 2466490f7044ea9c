; boundp does not see instance variables.
(setq C (Class 'new))
(C 'ivars '(x))
(C 'answer 'm '() '((setq x 1) (boundp 'x)))
((C 'new) 'm)
