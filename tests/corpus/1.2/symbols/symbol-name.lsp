; symbol-name gives the one string that names a symbol.
(symbol-name 'abc)
(eq (symbol-name 'a) (symbol-name 'a))
(symbol-name nil)
(symbol-name "a")
(symbol-name 'a 'b)
