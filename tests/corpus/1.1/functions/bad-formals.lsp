; The parameters must be a list.
('(x 1))
('(5 1) 2)
