; head and tail are car and cdr under other names.
(head '(1 2))
(tail '(1 2))
(head nil)
(tail nil)
(eq head car)
