; cons makes a pair.
(cons 1 nil)
(cons '(1) '(2))
(cons 1)
(cons 1 2 3)
