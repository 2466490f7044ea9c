; An error leaves every file being loaded.
;: file OUTER.LSP
;| (list (load "inner"))
;| (print 'never)
;: file INNER.LSP
;| (car 1)
(load "outer")
'ok
