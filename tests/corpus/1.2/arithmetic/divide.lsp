; / rounds toward zero.
(list (/ 7 2) (/ -7 2) (/ 7 -2) (/ -7 -2))
(/ 100 5 2)
(/ 9)
(/)
