; The old value is saved before the list is evaluated.
(setq x 'outer)
(foreach x (setq x '(1 2)) (princ x))
x
