; The prompt counts the open parentheses.
(list 1
(list 2
(list 3
)
)
)
