; A change to the property list is seen by get.
(putprop 'a 1 'p)
(rplacd (car (symbol-plist 'a)) 2)
(get 'a 'p)
(nconc (symbol-plist 'a) '((q . 3)))
(get 'a 'q)
