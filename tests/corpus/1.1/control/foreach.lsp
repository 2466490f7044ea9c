; foreach gives the last value and restores its variable.
(setq x 'outer)
(foreach x '(1 2 3) (princ x) (* x 10))
x
(foreach x nil 1)
(foreach x '(1))
