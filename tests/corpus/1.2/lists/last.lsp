; last gives the last pair.
(last '(1 2 3))
(last '(1))
(last '(1 2 . 3))
(last 1)
