; rplaca changes the head in place.
(setq l (list 1 2))
(eq l (rplaca l 'x))
l
(rplaca nil 1)
(rplaca 1 1)
(rplaca l)
