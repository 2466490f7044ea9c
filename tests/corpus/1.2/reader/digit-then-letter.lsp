; A digit followed by a letter makes a name.
'1a
'-5x
'(1 2+ 3)
'a1
