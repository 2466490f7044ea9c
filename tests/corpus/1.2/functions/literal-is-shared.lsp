; A quoted list is the same list on each call.
(defun f () '(1 2))
(defun g () "s")
(list (eq (f) (f)) (eq (g) (g)))
