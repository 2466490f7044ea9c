; A file that is still open when the input ends.
(setq f (fopen "out.txt" "w"))
(fputs "unclosed\n" f)
