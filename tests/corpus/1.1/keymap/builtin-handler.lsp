; A key may name a builtin method.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(km 'key "c" 'class)
(km 'process (list (C 'new)))
;: keys c
'after
