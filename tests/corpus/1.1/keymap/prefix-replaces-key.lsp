; A longer sequence replaces a key that is its prefix.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(km 'key "a" 'stop)
(km 'key "ab" 'say)
(km 'process (list (C 'new)))
;: keys abq
