; Names read while oblist is bound are forgotten with the binding.
(defun with (oblist) (read "(brandnew)"))
(setq first (with oblist))
(eq (car first) 'brandnew)
(eq (car (with oblist)) 'brandnew)
