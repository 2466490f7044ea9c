; remprop takes the symbol first, and gives nil.
(progn (putprop 'a 1 'p) (putprop 'a 2 'q) (putprop 'a 3 'r))
(remprop 'q 'a)
(remprop 'a 'q)
(symbol-plist 'a)
(remprop 'a 'r)
(symbol-plist 'a)
