; Differentiates a polynomial again and again, and counts the leaves of the result.
(defun left (e) (car (cdr e)))
(defun right (e) (car (cdr (cdr e))))

(defun deriv (e)
  (cond ((atom e) (cond ((eq e 'x) 1) (t 0)))
        ((eq (car e) 'plus) (list 'plus (deriv (left e)) (deriv (right e))))
        (t (list 'plus
                 (list 'times (left e) (deriv (right e)))
                 (list 'times (deriv (left e)) (right e))))))

(defun leaves (e)
  (cond ((atom e) 1)
        (t (+ (leaves (left e)) (leaves (right e))))))

(defun bench (size &aux e)
  (setq e '(plus (times 3 (times x x)) (plus (times a x) 5)))
  (repeat size (setq e (deriv e)))
  (leaves e))
