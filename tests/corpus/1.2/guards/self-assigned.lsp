; Setting self in a method changes which variables are visible.
(setq C (Class 'new))
(C 'ivars '(v))
(C 'answer 'isnew '(n) '((setq v n) self))
(C 'answer 'visit '(other) '((list v (progn (setq self other) v) v)))
(setq v 'global)
(list ((C 'new 1) 'visit (C 'new 2)) ((C 'new 3) 'visit 5))
