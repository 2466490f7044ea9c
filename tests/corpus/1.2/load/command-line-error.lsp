; An error in a file named on the command line.
;: start PROG
;: file INIT.LSP
;: file PROG.LSP
;| (car 1)
'ok
