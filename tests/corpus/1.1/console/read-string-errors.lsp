; Errors in a string given to read.
(read ")")
(read 1)
(read "(a)" 2)
'ok
