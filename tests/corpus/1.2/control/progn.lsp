; progn gives its last value.
(progn)
(progn (princ "a") (princ "b") 3)
