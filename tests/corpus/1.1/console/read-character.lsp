; A character is read from the rest of the typed line.
(list (getc) (getc))xy
(getc)
'next
