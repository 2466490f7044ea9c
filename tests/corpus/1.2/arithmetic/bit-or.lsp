; Bitwise or.
(bit-ior 12 10)
(bit-ior 1 2 -32768)
(bit-ior)
