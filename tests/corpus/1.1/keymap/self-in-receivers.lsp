; In the argument of process, self is the keymap.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(Keymap 'answer 'stop '(k) '((princ "keymap")))
(C 'answer 'run '() '((km 'process (list self))))
((C 'new) 'run)
;: keys q
