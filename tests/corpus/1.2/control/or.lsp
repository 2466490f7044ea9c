; or stops at the first value that is not nil.
(or)
(or nil 2 (print 'no))
(or nil nil)
(or 0)
