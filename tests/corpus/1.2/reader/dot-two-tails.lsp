; Only one form may follow a dot.
'(a . b c)
'(a . b . c)
'ok
