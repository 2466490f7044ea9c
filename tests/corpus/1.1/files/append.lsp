; Mode a.
;: file LOG.TXT
;| first
(setq f (fopen "log.txt" "a"))
(fputs "second\n" f)
(fclose f)
