; A handler ends the run.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(C 'answer 'leave '(k) '((exit)))
(km 'key "x" 'leave)
(km 'process (list (C 'new)))
;: keys x
'never
