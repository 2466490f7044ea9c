; A name bound twice by one let.
(setq a 'outer)
(let ((a 1) (a 2)) a)
a
