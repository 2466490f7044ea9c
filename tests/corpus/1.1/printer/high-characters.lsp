; A character over 127 loses its top bit on the console.
(chr 193)
(princ "\301\342")
