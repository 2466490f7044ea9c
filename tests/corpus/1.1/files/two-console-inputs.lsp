; Each file named CON: has a line of its own.
(setq f (fopen "con:" "r"))
(setq g (fopen "CON:" "r"))
(list (getc f) (getc g) (getc f) (getc g))
ab
cd
