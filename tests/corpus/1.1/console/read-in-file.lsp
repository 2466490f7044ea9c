; read inside a loaded file reads the file.
;: file R.LSP
;| (print (read))
;| (not evaluated)
;| (print 'end)
(load "r")
