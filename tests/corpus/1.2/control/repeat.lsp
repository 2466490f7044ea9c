; repeat runs its body a fixed number of times.
(repeat 3 (princ "x") 'last)
(repeat 0 1)
(repeat -2 1)
(repeat 2)
