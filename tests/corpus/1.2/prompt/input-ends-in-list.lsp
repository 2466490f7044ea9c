; The input may end inside a list.
(list 1
2
