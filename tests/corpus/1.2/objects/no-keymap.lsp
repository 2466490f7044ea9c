; There is no Keymap.
(Keymap 'new)
