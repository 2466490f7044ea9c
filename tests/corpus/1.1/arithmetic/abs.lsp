; The most negative integer is its own absolute value.
(list (abs 5) (abs -5) (abs 0) (abs -32768))
(abs)
(abs 1 2)
(abs "1")
