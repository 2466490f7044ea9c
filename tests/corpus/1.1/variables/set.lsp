; set evaluates its first argument.
(setq name 'a)
(set name 5)
a
(set 1 2)
(set 'a)
(set 'a 1 2)
