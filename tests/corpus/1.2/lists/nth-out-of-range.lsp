; An index outside the list is an error.
(nth -1 '(a))
(nth 4 '(a b c))
(nth 1 nil)
(nth 1 '(a . b))
