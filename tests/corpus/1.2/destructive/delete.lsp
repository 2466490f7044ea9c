; delete compares with equal; leading matches stay in the old list.
(setq l (list '(a) 1 '(a) '(a) 2 '(a)))
(delete '(a) l)
l
(delete 1 (list 1 1))
(delete 1 nil)
