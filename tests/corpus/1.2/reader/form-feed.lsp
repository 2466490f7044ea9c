; Form feed and vertical tab between forms.
;: file FF.LSP (print\s1)\x0c(print\s2)\x0b(print\s3)\r\n
(load "ff")
'ok
