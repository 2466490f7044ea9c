; A function that has run sees a builtin redefined.
(defun f (a b) (+ a b))
(repeat 30 (f 1 2))
(defun + (a b) (list 'plus a b))
(f 1 2)
