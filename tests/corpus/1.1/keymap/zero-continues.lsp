; Only nil stops process.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(C 'answer 'zero '(k) '((princ k) 0))
(km 'key "0" 'zero)
(km 'process (list (C 'new)))
;: keys 00q
