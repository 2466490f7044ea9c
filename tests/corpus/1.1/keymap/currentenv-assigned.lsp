; A handler changes the receivers.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(setq D (Class 'new C))
(D 'answer 'say '(k) '((princ "D") t))
(C 'answer 'switch '(k) '((setq currentenv (list (D 'new)))))
(km 'key "a" 'say)
(km 'key "s" 'switch)
(km 'process (list (C 'new)))
;: keys asaq
