; print ends the line and gives its argument.
(print "a")
(print)
(print 1 nil 3)
