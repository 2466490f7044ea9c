; car and cdr of the empty list are errors.
(car nil)
(cdr nil)
(car nil 1)
