(do ((left ROUNDS (- left 1))) ((= left 1)) (bench SIZE))
(display (bench SIZE))
