; delq removes a form from a function that has run.
(defun f () 'first 5)
(f)
(delq 5 f)
(f)
