; Lists of different lengths are not equal.
(list (equal '(1 2) '(1 2 3)) (equal '(1 2 3) '(1 2)) (equal nil '(1)) (equal '(()) nil))
(list (equal '((1) 2) '(() 2)) (equal '(a (b c)) '(a (b))) (equal '(1 2) '(1 2)))
