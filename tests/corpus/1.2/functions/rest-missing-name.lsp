; A name must follow the rest marker.
('(lambda (&rest) 1))
('(lambda (&rest &aux a) 1) 2)
('(lambda (&rest nil) 1))
