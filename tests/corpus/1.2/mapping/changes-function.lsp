; The function is fetched once.
(defun f (x) (defun f (x) 'new) 'old)
(mapcar 'f '(1 2))
