; A list after the dot joins the list.
'(a . (b c))
'(a . nil)
'(a . (b . (c . ())))
'(a . 'b)
