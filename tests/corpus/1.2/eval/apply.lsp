; apply takes a function or its name, and a list.
(apply + '(1 2 3))
(apply 'list '(a (b)))
(apply '(lambda (a b) (cons b a)) '(1 2))
(apply list nil)
