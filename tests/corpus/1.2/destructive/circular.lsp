; A circular list can be walked.
(setq l (list 1 2 3))
(null (rplacd (last l) l))
(list (nth 10 l) (eq l (nthcdr 3 l)))
(mapcar + l '(10 20 30 40))
