; An instance variable may hold a function.
(setq C (Class 'new))
(C 'ivars '(f))
(C 'answer 'm '() '((defun f (n) (* n 2)) (f 4)))
(setq o (C 'new))
(o 'm)
(o 'show)
