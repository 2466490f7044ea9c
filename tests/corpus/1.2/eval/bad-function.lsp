; A head that gives an integer, a string or a symbol.
(1 2)
("s")
('car '(1))
(t)
