; Each handler is given the same string, overwritten.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '((setq kept nil)))
(km 'key "q" 'stop)
(C 'answer 'keep '(k) '((print (setq kept (cons k kept))) t))
(foreach k '("a" "b" "cd") (km 'key k 'keep))
(km 'process (list (C 'new)))
;: keys abcdq
