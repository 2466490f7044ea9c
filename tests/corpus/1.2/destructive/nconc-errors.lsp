; nconc wants proper lists, and joins as it goes.
(setq l (list 1))
(nconc l 2)
(nconc l (cons 2 3))
l
