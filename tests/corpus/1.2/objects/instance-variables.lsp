; Each instance has its own variables, which start as nil.
(setq C (Class 'new))
(C 'ivars '(a b))
(C 'answer 'put '(v) '((setq a v) (list a b)))
(setq p (C 'new))
(setq q (C 'new))
(list (p 'put 1) (q 'put 2))
(p 'show)
