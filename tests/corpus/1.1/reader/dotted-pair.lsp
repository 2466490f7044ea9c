; A dot needs no spaces round it.
'(a . b)
'(a.b)
'(1.2)
'(a b . c)
'((a . b) . (c . d))
