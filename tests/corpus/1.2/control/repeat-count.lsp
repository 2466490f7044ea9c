; The count is evaluated once, and must be an integer.
(setq n 3)
(repeat n (setq n (+ n 1)))
(repeat nil 1)
(repeat)
