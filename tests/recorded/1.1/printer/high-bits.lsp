; Printed text loses its high bits, but putc does not.
(princ "a\301\212b\211c")
(print "\341")
(putc 193)
