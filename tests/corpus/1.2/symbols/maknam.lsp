; maknam makes a symbol that is not interned.
(eq (maknam '(99 97 114)) 'car)
(type (maknam '(110 105 108)))
(maknam '(321 66 0 67))
