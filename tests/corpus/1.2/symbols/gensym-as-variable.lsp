; A generated symbol can hold a value.
(setq g (gensym))
(boundp g)
(set g 5)
(eval g)
G1
