; Bitwise complement.
(list (~ 0) (~ -1) (~ 32767))
(~ 1 2)
(~ nil)
