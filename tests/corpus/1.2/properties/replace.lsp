; A second putprop replaces the value in place.
(putprop 'a 1 'p)
(putprop 'a 2 'q)
(setq l (symbol-plist 'a))
(putprop 'a '(3) 'p)
l
