; and stops at the first nil.
(and)
(and 1 2 3)
(and 1 nil (print 'no))
(and 0 "")
