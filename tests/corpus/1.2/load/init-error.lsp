; An error in INIT.LSP still reaches the prompt.
;: file INIT.LSP
;| (car 1)
;| (print 'never)
'ok
