; rplaca renames an instance variable.
(setq vars (list 'x))
(setq x 'global)
(setq o ((((Class 'new) 'ivars vars) 'answer 'm '() '(x)) 'new))
(o 'm)
(rplaca vars 'y)
(o 'm)
