; read takes the next form typed, unevaluated.
(read) (a b)
(list (read) (read))
(+ 1
2) "s"
