; if takes two or three arguments.
(if)
(if t)
(if t (1) (2) (3))
