; A file that is open at exit.
(setq f (openo "out.txt"))
(princ "unclosed\n" f)
(exit)
