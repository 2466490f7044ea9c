; A character over 127 is printed as it is.
(chr 193)
(princ "\301\342")
