; With self and msgclass set, the prompt sees the instance variables.
(setq C (Class 'new))
(C 'ivars '(x))
(setq x 'global)
(setq self (C 'new))
x
(setq msgclass C)
x
(setq x 1)
(setq self nil)
x
