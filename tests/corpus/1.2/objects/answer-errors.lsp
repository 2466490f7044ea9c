; answer takes a symbol and two lists.
(setq C (Class 'new))
(C 'answer "m" '() '(1))
(C 'answer 'm 'x '(1))
(C 'answer 'm '() 1)
(C 'answer 'm '())
(C 'answer 'm '() '(1) 2)
