; A digit followed by a letter is an error.
'1a
'-5x
'(1 2+ 3)
'a1
