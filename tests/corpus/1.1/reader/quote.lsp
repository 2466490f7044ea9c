; The quote mark is short for quote.
'a
''a
'(a 'b '(c 'd))
' a
(car ''a)
'(a'b)
