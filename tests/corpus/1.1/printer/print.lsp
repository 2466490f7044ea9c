; print takes many values, adds nothing between them, and gives nil.
(print 1 "a" 'b '(c))
(print)
(princ 1 "a" 'b '("c"))
