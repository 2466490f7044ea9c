; The first receiver that knows the message gets it.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(setq D (Class 'new))
(D 'answer 'say '(k) '((princ "D") t))
(km 'key "a" 'say)
(km 'process (list (D 'new) (C 'new)))
;: keys aq
(km 'process (list (C 'new) (D 'new)))
;: keys aq
