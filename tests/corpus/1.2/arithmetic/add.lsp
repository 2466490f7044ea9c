; + sums any number of integers.
(+)
(+ 5)
(+ 1 2)
(+ 1 -2 3 -4 5)
