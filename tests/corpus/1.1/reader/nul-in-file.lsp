; A NUL in a file is passed over.
;: file N.LSP (print\s'(a\s\x00b))\r\n
(load "n")
