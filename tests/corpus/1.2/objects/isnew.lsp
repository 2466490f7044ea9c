; new passes its arguments to isnew.
(setq C (Class 'new))
(C 'ivars '(x y))
(C 'answer 'isnew '(a b) '((setq x a) (setq y b) self))
((C 'new 1 2) 'show)
