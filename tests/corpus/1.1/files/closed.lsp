; A closed file cannot be used.
(setq f (fopen "out.txt" "w"))
(fclose f)
(fclose f)
(getc f)
(putc 65 f)
(fgets f)
(fputs "s" f)
