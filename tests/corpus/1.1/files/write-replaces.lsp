; Opening for output discards the old text.
;: file OUT.TXT
;| a long line of old text
(setq f (fopen "out.txt" "w"))
(fputs "new" f)
(fclose f)
