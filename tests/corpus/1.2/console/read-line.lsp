; A line is read from the console.
(readline) rest of line
(list (readline) (readline))
second line
'next
