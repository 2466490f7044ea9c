; foreach gives a builtin's name other values.
(defun f () (+ 6 3))
(foreach + (list - * list) (print (f)))
(f)
