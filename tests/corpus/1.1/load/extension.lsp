; A name with a dot is used as it is.
;: file A.TXT
;| (print 'txt)
;: file A.LSP
;| (print 'lsp)
(load "a.txt")
(load "a.lsp")
(load "A")
