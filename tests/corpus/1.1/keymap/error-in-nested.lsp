; An error ends every process.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(C 'answer 'enter '(k) '((km 'process currentenv)))
(C 'answer 'fail '(k) '((+ k 1)))
(km 'key "e" 'enter)
(km 'key "f" 'fail)
(km 'process (list (C 'new)))
;: keys ef
'after
