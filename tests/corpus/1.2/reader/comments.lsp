; A comment runs to the end of its line.
(+ 1 ; one
   2) ; two
'a;no space before
"a ; in a string"
