; A sequence may have twenty keys.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(km 'key "aaaaaaaaaaaaaaaaaaaa" 'say)
(km 'process (list (C 'new)))
;: keys aaaaaaaaaaaaaaaaaaaaq
