; A dot needs something before it.
'(. a)
'ok
