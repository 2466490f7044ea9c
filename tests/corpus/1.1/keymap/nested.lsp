; A handler runs another keymap.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(setq inner (Keymap 'new))
(inner 'key "b" 'say)
(inner 'key "." 'stop)
(C 'answer 'enter '(k) '((inner 'process currentenv) (princ "back from " k) t))
(km 'key "e" 'enter)
(km 'process (list (C 'new)))
;: keys bebqb.bq
