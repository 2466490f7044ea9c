; alloc gives the old segment size.
(alloc 50)
(alloc 200)
(alloc)
(alloc "1")
(alloc 1 2)
