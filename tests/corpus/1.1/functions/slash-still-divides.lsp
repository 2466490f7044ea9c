; The marker for locals is not bound.
(defun half (n / r) (setq r (/ n 2)))
(half 9)
