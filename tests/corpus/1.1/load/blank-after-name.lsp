; Blanks at the end of a name or a type mean nothing to CP/M, but one at the start does.
;: file X.LSP
;| (princ 1)
(load "x ")
(load "x .lsp ")
(load " x")
(fclose (fopen "new .a " "w"))
