; A file ends at control-Z.
;: file Z.LSP (print\s1)\r\n\x1a(print\s2)\r\n
(load "z")
'ok
