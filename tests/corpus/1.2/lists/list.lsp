; list evaluates from left to right.
(list)
(setq n 0)
(list (setq n (+ n 1)) (setq n (* n 10)) n)
