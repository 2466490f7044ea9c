; A stream holds any integer; -1 is the end.
(setq s (cons nil nil))
(progn (write-char 1000 s) (write-char 0 s) (write-char -1 s) (write-char 7 s))
(list (read-char s) (read-char s) (read-char s) (read-char s))
