; A caller binds the name of a builtin that its callee uses.
(defun inner (a b) (+ a b))
(defun outer (+) (inner 6 3))
(list (inner 6 3) (outer -) (outer list) (inner 6 3))
