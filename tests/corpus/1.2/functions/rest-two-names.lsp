; Only one name may follow the rest marker.
('(lambda (&rest a b) a) 1 2)
