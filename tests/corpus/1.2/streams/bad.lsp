; A stream must hold integers.
(read-char '((a)))
(peek-char nil '(1))
(read '((nil)))
(print 1 "s")
