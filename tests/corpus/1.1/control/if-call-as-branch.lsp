; A call written as a branch is evaluated piece by piece.
(if t (+ 1 2))
(if t 'a)
