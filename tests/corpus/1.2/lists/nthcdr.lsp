; nthcdr cannot reach the end of the list.
(nthcdr 0 '(a b))
(nthcdr 1 '(a b))
(nthcdr 2 '(a b))
(nthcdr 0 nil)
