; Variables must be a proper list of symbols.
(setq C (Class 'new))
(C 'ivars '(a 1))
(C 'ivars '(a nil))
(C 'cvars '(a . b))
(C 'ivars 'a)
(C 'cvars '(a) 1)
