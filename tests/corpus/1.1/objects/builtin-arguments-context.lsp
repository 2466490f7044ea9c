; A builtin method's arguments are evaluated in the receiver.
(setq superclass Class)
(setq ivars '(global))
(setq C (Class 'new))
(C 'cvars ivars)
(C 'show)
