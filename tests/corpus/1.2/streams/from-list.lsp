; Any list of codes in a pair is a stream.
(read (list (explode '(1 (2)))))
(readline (list (explodec "one\ntwo")))
