; The remainder has the sign of the dividend.
(list (rem 7 3) (rem -7 3) (rem 7 -3) (rem -7 -3))
(rem 100 17 4)
(rem 9)
(rem)
