; The ends of the integer range.
(list 32767 -32767 -32768 (+ 32767 1))
