; A handler defines a key.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(C 'answer 'learn '(k) '((km 'key "n" 'say)))
(km 'key "l" 'learn)
(km 'process (list (C 'new)))
;: keys nlnq
