; A builtin method's arguments are evaluated in the sender.
(setq superclass Class)
(setq ivars '(global))
(setq C (Class 'new))
(C 'cvars ivars)
(C 'show)
