; Mode a on a file that is not there.
(setq f (fopen "log.txt" "a"))
(fputs "first\n" f)
(fclose f)
