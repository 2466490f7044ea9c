; A builtin is redefined while a loop that uses it runs.
(defun f (&aux i r) (setq i 0) (while (< i 6) (setq r (cons (* i 3) r)) (cond ((eq i 2) (setq * -))) (setq i (+ i 1))) r)
(f)
