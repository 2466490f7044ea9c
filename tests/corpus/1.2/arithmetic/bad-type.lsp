; Arithmetic takes only integers.
(+ 1 "2")
(- 'a)
(* 1 nil)
(max '(1) 2)
