; Each level of a recursion is in the backtrace.
(defun down (n) (cond ((< n 1) (car n)) (t (down (- n 1)))))
(down 4)
