; car and cdr take one list.
(car 1)
(cdr "s")
(car)
(cdr '(1) 2)
