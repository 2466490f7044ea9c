; minus negates.
(list (minus 5) (minus -5) (minus 0) (minus -32768))
(minus)
