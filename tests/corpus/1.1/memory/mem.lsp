; mem prints the heap's figures.
(mem)
(mem 1)
