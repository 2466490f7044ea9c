; The key 0 breaks a sequence.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(km 'key "ab" 'say)
(km 'process (list (C 'new)))
;: keys a\x00babq
