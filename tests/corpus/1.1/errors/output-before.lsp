; The message follows what was printed, on the same line.
(list (princ "partial") (car 1))
