; A parameter named t changes cond's last clause.
(defun sign (n) (cond ((< n 0) 'minus) (t 'plus)))
(defun with (t) (sign 1))
(list (sign 1) (with nil) (with 0) (sign 1))
