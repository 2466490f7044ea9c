; if counts its arguments before it evaluates the test.
(if)
(if (print 1))
(if (print 1) 2 3 4)
