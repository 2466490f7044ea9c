; Nested loops may share a variable.
(foreach x '((1 2) (3)) (foreach x x (princ x)) (princ x))
