; mapcar stops at the shortest list.
(mapcar list '(1 2 3) '(a b) '("x" "y" "z"))
(mapcar - '(10 20) '(1 2))
