; read parses a string.
(read "(a (b . c) \"s\")")
(read "abc ")
(read "12 34")
(read "'(x)")
(eval (read "(+ 1 2)"))
