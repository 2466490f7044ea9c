; nth takes an integer and a list.
(nth '(a) 1)
(nth 1 'a)
(nth 1 '(a b) 3)
(nth -1 2)
