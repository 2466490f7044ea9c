; A subclass of Keymap may be its own receiver.
(setq Menu (Class 'new Keymap))
(Menu 'answer 'isnew '() '((self 'sendsuper 'isnew) (self 'key "q" 'quit)))
(Menu 'answer 'quit '(k) '((princ "quit")))
(setq m (Menu 'new))
(m 'process (list m))
;: keys q
