; A branch that is not a list is an error, taken or not.
(if t 1 2)
(if t (1) 2)
(if (print 'test) 1)
