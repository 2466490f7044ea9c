; rplacd changes the tail in place.
(setq l (list 1 2))
(rplacd l 'x)
(rplacd l nil)
(rplacd nil 1)
(rplacd l 1 2)
