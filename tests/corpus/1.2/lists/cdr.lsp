; cdr gives the rest.
(cdr '(a b))
(cdr '(a))
(cdr '(a . b))
