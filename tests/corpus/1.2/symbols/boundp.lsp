; boundp tells whether a symbol has a value.
(list (boundp 'car) (boundp 'nothing) (boundp 't))
(setq a nil)
(boundp 'a 'extra)
(boundp nil)
