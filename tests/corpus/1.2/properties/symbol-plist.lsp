; A property list is a list of pairs, newest first.
(symbol-plist 'a)
(progn (putprop 'a 1 'p) (putprop 'a nil 'q))
(symbol-plist 'a)
(symbol-plist 1)
