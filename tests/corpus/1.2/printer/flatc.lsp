; flatc counts what princ would print.
(list (flatc "a\n") (flatc '("a" b)) (flatc ""))
