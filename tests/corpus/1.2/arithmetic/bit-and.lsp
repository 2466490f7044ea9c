; Bitwise and.
(bit-and 12 10)
(bit-and -1 255 15)
(bit-and 5)
(bit-and)
