; A callee redefines a builtin that its caller uses next.
(defun swap () (set '+ *) 3)
(defun f (a) (list (+ a a) (swap) (+ a a)))
(f 5)
