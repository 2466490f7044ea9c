; Changing a quoted list changes the function.
(defun f () '(1))
(rplaca (f) 2)
(f)
f
