; Mode a writes after the last record, padding and all.
;: file LOG.TXT
;| first
(setq f (fopen "log.txt" "a"))
(fputs "second\n" f)
(fclose f)
