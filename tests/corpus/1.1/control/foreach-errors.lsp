; foreach takes a name and a proper list.
(foreach 1 '(1) 1)
(foreach x 5 1)
(foreach x)
(foreach x '(1 . 2) (princ x))
