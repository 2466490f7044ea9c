; flatsize counts what prin1 would print.
(list (flatsize "a\n") (flatsize '(a . -12)) (flatsize nil) (flatsize "\001"))
(flatsize 1 2)
