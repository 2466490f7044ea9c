; Special forms work under other names.
(setq loop while)
(setq assign setq)
(defun f (n) (loop (> n 0) (princ n) (assign n (- n 1))))
(f 3)
