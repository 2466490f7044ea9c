; numberp.
(list (numberp 1) (numberp "1") (numberp nil) (numberp '1+))
(numberp)
