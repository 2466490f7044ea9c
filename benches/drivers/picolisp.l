(println (do ROUNDS (work SIZE)))
(bye)
