; After the marker for locals every name is a local.
('(lambda (&aux a &rest b) (list a &rest b)))
