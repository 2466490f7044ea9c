; Recursion.
(defun fact (n) (cond ((< n 2) 1) (t (* n (fact (- n 1))))))
(list (fact 7) (fact 8) (fact 12))
