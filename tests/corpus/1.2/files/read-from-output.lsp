; Reading a file that is open for output.
(setq f (openo "out.txt"))
(read-char f)
(close f)
