; Keys survive a collection in a handler.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(C 'answer 'sweep '(k) '((gc) (princ k) t))
(km 'key "gc" 'sweep)
(km 'process (list (C 'new)))
;: keys gcgcq
