; A form must follow a dot.
'(a . )
'(a . . b)
'ok
