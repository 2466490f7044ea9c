; A handler reads from the console.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(C 'answer 'ask '(k) '((print (read)) t))
(km 'key "r" 'ask)
(km 'process (list (C 'new)))
;: keys r(typed)\rq
