; A backtrace prints each pending form, innermost first.
(defun a (x) (+ 1 (b x)))
(defun b (x) (cond (t (list (car x)))))
(a 5)
