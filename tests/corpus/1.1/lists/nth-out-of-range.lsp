; An index outside the list is an error.
(nth 0 '(a))
(nth 4 '(a b c))
(nth 1 nil)
(nth 2 '(a . b))
