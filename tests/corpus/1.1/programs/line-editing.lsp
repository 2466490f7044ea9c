; Correcting a line with CP/M's editing keys.
;: keys (+ 1 22\x08\x083)\r(junk\x15(list 1 2)\r(a\x18'b\r(list\x12 5)\r'ab\x7fc\r'(a\x05b)\r\t'tab\n
(princ "\tA\tB\010\tC\r\tD\n")
(princ "\007\014\e[2J")
