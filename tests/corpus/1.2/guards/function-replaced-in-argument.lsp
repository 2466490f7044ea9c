; The function is fetched before its arguments replace it.
(defun f (x) 'old)
(defun g () (f (defun f (x) 'new)))
(list (g) (g))
