; The extension is always added.
;: file A.TXT
;| (print 'txt)
;: file A.LSP
;| (print 'lsp)
(load "a.txt")
(load "a.lsp")
(load "A")
