; A handler must take one argument.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(C 'answer 'none '() '(t))
(km 'key "n" 'none)
(km 'process (list (C 'new)))
;: keys n
'after
