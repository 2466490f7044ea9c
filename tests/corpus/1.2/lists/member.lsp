; member compares with equal.
(member '(b) '(a (b) c))
(member 3 '(1 2))
(member "a" '("a"))
(member 'z '(a . z))
(member 1 2)
