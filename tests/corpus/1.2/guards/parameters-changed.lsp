; rplaca renames a parameter.
(setq a 'global)
(defun f (a) a)
(f 1)
(rplaca (cadr f) 'b)
(f 1)
