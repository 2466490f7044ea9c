; setq bound to another builtin.
(defun assign (a) (setq a 5))
(defun with (setq) (assign 1))
(list (assign 1) (with list) (with +) (assign 1))
