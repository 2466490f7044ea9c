; A function may call one that is defined later.
(defun even (n) (cond ((< n 1) t) (t (odd (- n 1)))))
(defun odd (n) (cond ((< n 1) nil) (t (even (- n 1)))))
(list (even 10) (even 7))
