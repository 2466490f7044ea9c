; A handler is given the whole sequence.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(km 'key "abc" 'say)
(km 'process (list (C 'new)))
;: keys abcabcq
