; nth counts from 1.
(nth 1 '(a b c))
(nth 2 '(a b c))
(nth 1 '(a . b))
