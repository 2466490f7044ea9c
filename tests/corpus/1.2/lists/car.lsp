; car gives the first element.
(car '(a b))
(car '((a) b))
(car '(a . b))
