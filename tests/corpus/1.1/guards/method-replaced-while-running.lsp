; A running method finishes its old code.
(setq C (Class 'new))
(C 'answer 'm '() '((C 'answer 'm '() '('new)) (gc) (list 'old (self 'm))))
(setq o (C 'new))
(list (o 'm) (o 'm))
