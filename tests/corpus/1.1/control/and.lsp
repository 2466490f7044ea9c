; && stops at the first nil.
(&&)
(&& 1 2 3)
(&& 1 nil (print 'no))
(&& 0 "")
