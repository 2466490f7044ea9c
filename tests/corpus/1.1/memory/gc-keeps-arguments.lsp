; A collection keeps the arguments evaluated so far.
(list (strcat "a" "b") (gc) (cons (list 1) (gc)) (append (list 2) (gc) (list 3)))
