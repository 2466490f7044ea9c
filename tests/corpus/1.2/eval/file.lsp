; A file cannot be evaluated.
(eval (openo "t.txt"))
