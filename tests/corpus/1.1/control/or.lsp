; || stops at the first value that is not nil.
(||)
(|| nil 2 (print 'no))
(|| nil nil)
(|| 0)
