; A handler may be inherited.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(km 'key "a" 'say)
(km 'process (list ((Class 'new C) 'new)))
;: keys aq
