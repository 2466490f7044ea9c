; A collection keeps what is in use.
(setq l (list 1 "two" '(3)))
(gc)
l
(gc 1)
