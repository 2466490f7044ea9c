; A copy of the key string lasts.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(C 'answer 'keep '(k) '((setq text (strcat text k))))
(setq text "")
(foreach k '("a" "b") (km 'key k 'keep))
(km 'process (list (C 'new)))
;: keys abbaq
text
