; subst copies even when nothing is replaced.
(setq l '(1 (2)))
(eq l (subst 'x 'y l))
