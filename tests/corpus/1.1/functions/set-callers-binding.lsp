; setq changes the nearest binding.
(setq x 0)
(defun bump () (setq x (+ x 1)))
(defun with (x) (bump) (bump) x)
(list (with 10) x)
