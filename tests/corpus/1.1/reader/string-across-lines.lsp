; A string may hold a typed line end.
"one
two"
(strlen "a

b")
