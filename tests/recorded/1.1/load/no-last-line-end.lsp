; A name or a comment at the very end of a file goes on at the console.
;: file A.LSP (princ\s1)\s;x
;: file B.LSP 'ab
(load "a")
(princ 2)
(load "b")
cd
