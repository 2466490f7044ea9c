; intern puts a symbol on the oblist, unless its name is there.
(setq g (gensym "fresh"))
(eq g (intern g))
(eq g 'fresh1)
(eq (intern (maknam (explode 'car))) 'car)
(intern (maknam (explode nil)))
(intern "a")
