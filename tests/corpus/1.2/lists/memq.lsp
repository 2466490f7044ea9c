; memq compares with eq.
(memq 'b '(a b c))
(memq 2 '(1 2))
(memq '(b) '((b)))
(memq nil '(1 nil 2))
