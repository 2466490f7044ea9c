; Differentiates a polynomial again and again, and counts the leaves of the result.
(defun left (e) (cadr e))
(defun right (e) (car (cddr e)))

(defun deriv (e)
  (cond ((not (listp e)) (cond ((eq e 'x) 1) (t 0)))
        ((eq (car e) 'plus) (list 'plus (deriv (left e)) (deriv (right e))))
        (t (list 'plus
                 (list 'times (left e) (deriv (right e)))
                 (list 'times (deriv (left e)) (right e))))))

(defun leaves (e)
  (cond ((not (listp e)) 1)
        (t (+ (leaves (left e)) (leaves (right e))))))

(defun bench (size)
  (let (e)
    (setq e '(plus (times 3 (times x x)) (plus (times a x) 5)))
    (while (gt size 0)
      (setq e (deriv e))
      (setq size (- size 1)))
    (leaves e)))
