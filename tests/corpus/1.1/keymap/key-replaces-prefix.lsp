; A key replaces the sequences that begin with it.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(km 'key "ab" 'stop)
(km 'key "a" 'say)
(gc)
(km 'process (list (C 'new)))
;: keys abq
