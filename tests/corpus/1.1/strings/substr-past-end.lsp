; substr takes no more than there is.
(list (substr "abc" 2 9) (substr "abc" 3 1) (substr "abc" 4) (substr "abc" 9 2) (substr "" 1) (substr "abc" 4 -1))
