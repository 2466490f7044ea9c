; A bad clause is found only when it is reached.
(cond (t 1) 5)
(cond (nil 1) 5)
(cond ())
