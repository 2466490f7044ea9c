; cons shares its tail.
(setq l '(2 3))
(eq (cdr (cons 1 l)) l)
