; Sequences branch at several depths.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(foreach k '("xa" "xba" "xbb") (km 'key k 'say))
(km 'process (list (C 'new)))
;: keys xbbxaxbaq
