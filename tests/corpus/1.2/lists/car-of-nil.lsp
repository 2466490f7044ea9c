; car and cdr of the empty list are nil.
(car nil)
(cdr nil)
(car nil 1)
