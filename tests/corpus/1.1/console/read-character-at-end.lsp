; A control-Z is the end of the input, and the prompt that meets it exits.
;: keys (fgets)ab\x1a\r(+ 1 2)\r
