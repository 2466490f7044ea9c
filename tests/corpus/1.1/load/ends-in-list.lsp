; A file that ends inside a list.
;: file CUT.LSP
;| (print (list 1
(load "cut")
2))
'ok
