; A lambda with nothing after it.
('(lambda))
('(nlambda) 1)
