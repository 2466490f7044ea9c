; A message that nobody knows is dropped.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(km 'key "a" 'nothing)
(km 'key "b" 'say)
(km 'process (list (C 'new)))
;: keys abq
