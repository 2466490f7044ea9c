; A file may end the run.
;: file QUIT.LSP
;| (princ "bye")
;| (exit)
(load "quit")
'never
