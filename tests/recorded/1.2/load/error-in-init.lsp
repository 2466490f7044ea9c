; An error in INIT.LSP does not keep the file on the command line from being loaded.
;: file INIT.LSP
;| (car 1)
;: file PROG.LSP
;| (print 'started)
;: start prog
'ok
