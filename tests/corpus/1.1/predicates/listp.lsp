; The empty list is a list.
(list (listp nil) (listp '(1)) (listp '(1 . 2)) (listp 1) (listp "s") (listp 'a))
