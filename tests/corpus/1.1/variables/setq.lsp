; setq takes one name and one value.
(setq a 1)
(setq a)
(setq a 2 b 3)
a
