; A reader error abandons the file.
;: file BAD.LSP
;| (print 1))
;| (print 2)
(load "bad")
'ok
'ok
