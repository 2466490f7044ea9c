; rplaca changes a method that has run.
(setq code (list 1))
(setq o (((Class 'new) 'answer 'm '() code) 'new))
(o 'm)
(rplaca code 2)
(o 'm)
