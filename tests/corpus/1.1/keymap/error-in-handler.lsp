; An error in a handler ends process.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(C 'answer 'fail '(k) '((car k)))
(km 'key "f" 'fail)
(km 'process (list (C 'new)))
;: keys f
currentenv
