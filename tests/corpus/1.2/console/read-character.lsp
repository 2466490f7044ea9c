; A character is read from the rest of the typed line.
(list (read-char) (read-char))xy
(read-char)
'next
