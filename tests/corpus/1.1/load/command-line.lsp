; A file named on the command line.
;: start PROG.LSP
;: file PROG.LSP
;| (setq a 5)
;| (princ "started\n")
a
