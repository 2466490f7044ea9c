; A file that is still open when the input ends.
(setq f (openo "out.txt"))
(princ "unclosed\n" f)
