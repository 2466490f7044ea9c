; A handler runs the same keymap again.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(C 'answer 'enter '(k) '((princ "[") (km 'process currentenv) (princ "]") t))
(km 'key "e" 'enter)
(km 'process (list (C 'new)))
;: keys eeqqq
