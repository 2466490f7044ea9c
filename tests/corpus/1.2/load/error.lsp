; An error abandons the file.
;: file BAD.LSP
;| (setq a 1)
;| (car a)
;| (setq a 2)
(load "bad")
a
a
