; An instance variable named after a builtin.
(defun first (l) (car l))
(first '(1 2))
(setq C (Class 'new))
(C 'ivars '(car))
(C 'answer 'm '(f) '((setq car f) (list (car '(1 2)) (first '(1 2)))))
((C 'new) 'm cdr)
(first '(1 2))
