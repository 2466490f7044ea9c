; Forms after a binding's value are ignored.
(let ((a 1 (print 'no))) a)
(let ((a 1) . b) a)
