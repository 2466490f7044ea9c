; * with no arguments gives 0.
(*)
(* 7)
(* -3 4)
(* 1 2 3 4 5 6 7)
