; What print writes, read reads.
(setq f (openo "data.txt"))
(print '(a "b\n" (1 . 2)) f)
(close f)
(read (openi "data.txt"))
