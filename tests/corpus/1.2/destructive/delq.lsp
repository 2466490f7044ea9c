; delq compares with eq.
(delq 'a (list 'b 'a 'c))
(delq '(a) (list '(a)))
(delq 1 (cons 2 3))
(delq 1 (cons 1 3))
