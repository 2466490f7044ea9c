; assoc compares with equal, and skips what is not a pair.
(assoc '(k) '(1 nil (a . 1) ((k) . 2)))
(assoc 'z '((a . 1) . z))
(assoc nil '(nil (nil . 1)))
(assoc 1 2)
