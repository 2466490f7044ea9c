; A parameter named list hides the builtin from callees.
(defun pair (x) (list x x))
(defun f (list) (pair 1))
(pair 1)
(f 7)
(pair 2)
