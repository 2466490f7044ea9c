; A file named on the command line.
;: start PROG
;: file INIT.LSP
;: file PROG.LSP
;| (setq a 5)
;| (princ "started\n")
a
