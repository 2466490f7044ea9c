; The next tail is taken before the function runs.
(setq l (list 1 2 3))
(maplist '(lambda (p) (rplacd p nil) (car p)) l)
l
