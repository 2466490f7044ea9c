; Lists of different lengths are not equal.
(list (equal nil '(1)) (equal '(1) nil) (equal '(1 2) '(1)) (equal '(nil) nil))
