; Rest and auxiliary parameters together.
(defun f (&rest r &aux n) (setq n (length r)) (list n r))
(list (f) (f 'a 'b))
