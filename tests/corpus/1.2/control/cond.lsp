; cond runs the first clause whose test is not nil.
(cond (nil 1) (t (princ "a") 2) (t 3))
(cond (nil 1))
(cond)
