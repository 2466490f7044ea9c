; INIT.LSP is loaded first.
;: file INIT.LSP
;| (setq a 'from-init)
;| (print 'init)
a
