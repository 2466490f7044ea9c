; funcall passes its other arguments.
(funcall + 1 2)
(funcall 'cons 'a 'b)
(funcall '(lambda () 7))
(funcall funcall apply 'max '(1 3 2))
