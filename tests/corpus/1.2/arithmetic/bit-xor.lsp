; Bitwise exclusive or.
(list (bit-xor 12 10) (bit-xor -1 1 2) (bit-xor 7) (bit-xor))
