; The parameters must be a list.
('(lambda x 1))
('(lambda 5 1) 2)
