; An error in a later value leaves the earlier names set.
(setq a 'outer)
(let ((a 1) (b (car 2))) a)
a
