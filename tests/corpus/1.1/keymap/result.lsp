; key and process give the keymap.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(eq km (km 'key "a" 'say))
(eq km (km 'process (list (C 'new))))
;: keys q
