; A keymap with no keys cannot run.
(setq km (Keymap 'new))
(km 'process nil)
(km 'key "" 'nothing)
(km 'process nil)
