; Control-U and control-X discard the typed line.
;: keys junk\x15(+ 1 2)\r
;: keys junk\x18(+ 3 4)\r
