; nconc joins lists in place.
(setq l (list 1))
(nconc nil l nil (list 2 3) (list 4))
l
(nconc)
