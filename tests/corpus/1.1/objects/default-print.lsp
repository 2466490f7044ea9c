; The default print method gives the object.
((Object 'new) 'print)
(Object 'print 1)
