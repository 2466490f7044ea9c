; A key keeps its high bit.
(setq km (Keymap 'new))
(km 'key "\341" 'say)
(km 'key "a" 'say)
(km 'key "q" 'stop)
(Object 'answer 'say '(s) '((princ (ascii s) " ") t))
(Object 'answer 'stop '(s) '(nil))
(km 'process (list km))
;: keys \xe1a\xf1q
