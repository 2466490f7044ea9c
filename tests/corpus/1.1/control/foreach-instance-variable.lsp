; foreach sets the global value, which an instance variable hides.
(setq C (Class 'new))
(C 'ivars '(x))
(C 'answer 'm '() '((setq x 'mine) (foreach x '(1 2) (princ x))))
((C 'new) 'm)
