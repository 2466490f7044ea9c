; Each value is printed before the next is evaluated.
(print 1 (print 2) (car 3))
