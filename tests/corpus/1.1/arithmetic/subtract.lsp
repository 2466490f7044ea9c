; - with one argument does not negate.
(-)
(- 5)
(- 5 7)
(- 20 1 2 3)
