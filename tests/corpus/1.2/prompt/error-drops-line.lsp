; An error drops the rest of the typed line.
(print 1) (car 2) (print 3)
(print 4)
