; exit ends the run at once.
(print 1) (exit) (print 2)
(print 3)
