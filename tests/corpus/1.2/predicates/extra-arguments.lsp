; The type predicates ignore extra arguments.
(atom 1 (print 'extra))
(null nil 2 3)
(listp 1 nil)
(type 1 2)
(atom)
