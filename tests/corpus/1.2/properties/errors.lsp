; Symbols and properties must be symbols.
(get 'a 1)
(get nil 'p)
(putprop 'a 1 "p")
(putprop 'a 1)
(remprop 'a 'p 'q)
