; append copies every list, even the last.
(setq l '(1 2))
(eq (append l) l)
(eq (cdr (append '(0) l)) l)
