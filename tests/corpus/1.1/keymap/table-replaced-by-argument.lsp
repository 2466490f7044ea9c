; key adds to the table that the keymap had before its arguments were evaluated.
(setq km (Keymap 'new))
(km 'key (cond ((km 'isnew) "a")) 'x)
(km 'process nil)
