; exit evaluates and ignores its arguments.
(exit (print 1) 2)
'after
