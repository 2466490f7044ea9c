; A function adds a form to its own body.
(defun f () (if (< (length f) 5) (nconc f (list ''added))) 'last)
(f)
