; A subclass that skips isnew has no table.
(setq Menu (Class 'new Keymap))
(Menu 'answer 'isnew '() '(self))
((Menu 'new) 'key "a" 'b)
((Menu 'new) 'process nil)
