; The remainder has the sign of the dividend.
(list (% 7 3) (% -7 3) (% 7 -3) (% -7 -3))
(% 100 17 4)
(% 9)
(%)
