; explodec gives the codes that princ would print.
(explodec "a\t\310")
(explodec "")
(explodec -5)
