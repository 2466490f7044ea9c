; A right parenthesis with no left one.
)
(+ 1 2))
')
'(a ')
'ok
