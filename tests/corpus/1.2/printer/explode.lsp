; explode gives the codes that prin1 would print.
(explode "a\t")
(explode '(a 1))
(explode nil)
(explode)
