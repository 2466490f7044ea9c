; Control keys are ordinary keys, and are not echoed.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(foreach k '("\001" "\003" "\007" "\r" "\n" "\t" "\032" "\177") (km 'key k 'say))
(km 'process (list (C 'new)))
;: keys \x01\x03\x07\r\n\t\x1a\x7fq
