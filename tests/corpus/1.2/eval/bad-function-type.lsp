; A list that is neither lambda nor nlambda.
('(foo (x) x) (print 1))
('((x) x) 1)
