; isnew sent again forgets the keys.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(km 'isnew)
(gc)
(km 'process nil)
