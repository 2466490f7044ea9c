; cond redefined as a function evaluates its arguments.
(defun f () (cond (list 1)))
(f)
(defun cond (x) (cons 'mine x))
(f)
