; A comparison takes exactly two arguments.
(< 1)
(< 1 2 3)
(=)
