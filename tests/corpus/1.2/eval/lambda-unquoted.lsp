; lambda is a marker, not a function.
(lambda (x) x)
((lambda (x) x) 1)
