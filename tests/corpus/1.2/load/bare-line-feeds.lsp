; Lines may end in a line feed alone.
;: file LF.LSP ;\scomment\n(print\n1)\n
(load "lf")
'ok
