; assq compares with eq.
(assq 'b '((a 1) (b 2) (b 3)))
(assq 2 '((1 . a) (2 . b)))
(assq '(k) '(((k) . 2)))
