; A wrong argument count leaves the parameters set to the arguments.
(setq a 'outer)
(setq b 'outer)
(defun f (a b) b)
(f 1)
(list a b)
(f 2 3 4)
(list a b)
