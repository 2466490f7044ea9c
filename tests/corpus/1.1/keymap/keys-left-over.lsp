; Keys after the last message go to the prompt.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(km 'process (list (C 'new)))
;: keys q(+ 1 2)\r
