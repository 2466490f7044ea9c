; Every value is computed before any name is bound.
(setq a 1)
(let ((a 2) (b a)) (list a b))
