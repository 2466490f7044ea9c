; A keymap's one variable holds the table.
(setq km (Keymap 'new))
(km 'show)
(Keymap 'answer 'kind '() '((type keymap)))
(km 'kind)
(Keymap 'answer 'run '() '((eval keymap)))
(km 'run)
