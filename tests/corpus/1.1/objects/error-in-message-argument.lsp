; An error in a message's argument leaves self set.
(setq C (Class 'new))
(C 'answer 'm '(a) '(a))
(setq o (C 'new))
(o 'm (car 1))
(list (eq self o) (eq msgclass C))
