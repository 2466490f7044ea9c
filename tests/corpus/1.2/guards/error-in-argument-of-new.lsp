; An argument of new fails, where the class comes from a call.
(setq C (Class 'new))
(C 'answer 'isnew '(a) '((princ a) self))
(setq o (C 'new 1))
(defun another (l) ((o 'class) 'new (+ 1 (car l))))
(type (another '(1)))
(another 5)
(another '(a))
(type (another '(2)))
