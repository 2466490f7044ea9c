; load evaluates a file without printing its values.
;: file LIB.LSP
;| ; a comment
;| (defun double (n)
;|   (* n 2))
;| (princ "loaded\n")
(load "lib")
(double 4)
