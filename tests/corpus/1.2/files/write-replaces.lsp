; Opening for output discards the old text.
;: file OUT.TXT
;| a long line of old text
(setq f (openo "out.txt"))
(princ "new" f)
(close f)
