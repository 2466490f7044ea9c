; A line is read from the console.
(fgets) rest of line
(list (fgets) (fgets))
second line
'next
