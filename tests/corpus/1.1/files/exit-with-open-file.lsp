; A file that is open at exit.
(setq f (fopen "out.txt" "w"))
(fputs "unclosed\n" f)
(exit)
