; The twenty-first key of a sequence is an error.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(km 'key "aaaaaaaaaaaaaaaaaaaaa" 'say)
(km 'process (list (C 'new)))
;: keys aaaaaaaaaaaaaaaaaaaaa
'after
