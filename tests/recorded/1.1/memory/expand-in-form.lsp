; expand gives the number of segments that fitted.
(list (expand 2) (< 0 (expand 100) ) (expand 1))
