; putprop takes a symbol, a value and a property.
(putprop 'a 1 'size)
(get 'a 'size)
(get 'a 'colour)
(get 'b 'size)
