; reverse wants one proper list.
(reverse '(1 2 . 3))
(reverse "abc")
(reverse nil nil)
