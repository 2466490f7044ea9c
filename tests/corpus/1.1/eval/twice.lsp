; eval evaluates the value of its argument.
(setq a 'b)
(setq b '(+ 1 2))
(eval a)
(eval (eval a))
(eval)
(eval 1 2)
