; A file closed at once is empty.
(close (openo "out.txt"))
(read-char (openi "out.txt"))
