; A parameter named after a builtin.
(defun f (car l) (car l))
(list (f cdr '(1 2)) (f length '(1 2)) (car '(1 2)))
(f 5 '(1))
