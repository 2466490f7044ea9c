; The character that ends an atom at the prompt is kept.
'a(+ 1 2)
12"s" "
'b'c
