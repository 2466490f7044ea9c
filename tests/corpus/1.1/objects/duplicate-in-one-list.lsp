; One list may name a variable twice; the first is used.
(setq C (Class 'new))
(C 'ivars '(x x))
(C 'answer 'm '() '((setq x 1) self))
(((C 'new) 'm) 'show)
