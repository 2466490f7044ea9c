; The four two-step selectors.
(setq l '((a b) c d))
(list (caar l) (cadr l) (cdar l) (cddr l))
