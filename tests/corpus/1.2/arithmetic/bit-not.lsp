; Bitwise complement.
(list (bit-not 0) (bit-not -1) (bit-not 32767))
(bit-not 1 2)
(bit-not nil)
