; Dividing by zero is no error.
(list (/ 1 0) (/ 0 0) (/ -7 0) (/ 32767 0) (/ -32768 0))
(list (rem 7 0) (rem 0 0) (rem -7 0) (rem -32768 0))
