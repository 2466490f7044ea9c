; Fewer values than class variables.
(Class 'answer 'spoil '() '((setq cvals nil)))
(setq C (Class 'new))
(C 'cvars '(a b c))
(C 'answer 'm '() '(c))
(C 'spoil)
((C 'new) 'm)
