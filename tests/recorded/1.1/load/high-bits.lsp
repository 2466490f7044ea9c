; A loaded file loses each high bit, and then its CRs and NULs.
;: file X.LSP (prin\xe3\s1)\x8d\n(princ\s2)\x80(pri\rnc\s3)\xa8princ\s4)\r\n\x9a(princ\s5)
(load "x")
'ok
