; length counts the top level.
(length nil)
(length '(1 (2 3) 4))
(length "abc")
(length nil nil)
