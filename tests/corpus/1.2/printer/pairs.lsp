; A pair prints with a spaced dot.
(cons 1 2)
(cons 'a "b")
(cons nil nil)
(cons (cons 1 2) (cons 3 4))
(cons 1 car)
