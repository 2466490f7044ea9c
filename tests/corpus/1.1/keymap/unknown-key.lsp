; An unknown key is ignored.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(km 'key "a" 'say)
(km 'process (list (C 'new)))
;: keys zaZ1aq
