; Receivers that are not objects are skipped.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(km 'key "a" 'say)
(km 'process (list 1 nil "s" '(x) (C 'new)))
;: keys aq
