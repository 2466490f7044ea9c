; new evaluates its arguments once.
(setq C (Class 'new))
(C 'answer 'isnew '(a) '(a))
(setq n 0)
(C 'new (setq n (+ n 1)))
