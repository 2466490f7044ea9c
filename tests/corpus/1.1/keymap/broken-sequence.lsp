; The key that breaks a sequence is lost.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(km 'key "ab" 'say)
(km 'key "c" 'say)
(km 'process (list (C 'new)))
;: keys acaababaqq
