; A file that ends inside a name runs on into the console.
;: file CUT.LSP (print\s'ab
(load "cut")
cd)
