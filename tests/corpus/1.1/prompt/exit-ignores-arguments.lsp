; exit does not look at its arguments.
(exit (print 1) 2)
'after
