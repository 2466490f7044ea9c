; nth counts from 0.
(nth 1 '(a b c))
(nth 2 '(a b c))
(nth 0 '(a . b))
