; itoa writes an integer in decimal.
(list (itoa 0) (itoa -45) (itoa 32767) (itoa -32768))
(itoa "1")
(itoa 1 2)
