; while takes 0 as true.
(setq l '(0 "" 1))
(while (car l) (prin1 (car l)) (setq l (cdr l)))
