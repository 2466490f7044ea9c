; Mapped functions may map.
(mapcar '(lambda (a) (mapcar '(lambda (b) (* a b)) '(1 2 3))) '(1 10))
