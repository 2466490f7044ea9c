; A closed file cannot be used.
(setq f (openo "out.txt"))
(close f)
(close f)
(read-char f)
(write-char 65 f)
(readline f)
(princ "s" f)
