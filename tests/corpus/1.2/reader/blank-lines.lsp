; Blank lines prompt again.


(+ 1

2)
