; Other types are equal when they are the same thing.
(setq l '(1))
(list (== 'a 'a) (== 'a 'b) (== l l) (== l '(1)) (== nil nil) (== car car))
(list (!= 'a 'a) (!= 'a 'b) (!= 1 "1") (!= nil 0) (== Object Object))
