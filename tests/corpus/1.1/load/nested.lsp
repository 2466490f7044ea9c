; A load inside a file never returns to it.
;: file OUTER.LSP
;| (print 'before)
;| (load "inner")
;| (print 'after)
;: file INNER.LSP
;| (print 'inner)
(load "outer")
'ok
