; A receiver keeps its variables between keys.
(setq km (Keymap 'new))
(setq C (Class 'new))
(C 'answer 'say '(k) '((print k) t))
(C 'answer 'stop '(k) '(nil))
(km 'key "q" 'stop)
(C 'ivars '(n))
(C 'answer 'count '(k) '((setq n (cons 1 n)) (princ (length n)) n))
(km 'key "+" 'count)
(km 'process (list (C 'new)))
;: keys +++q
