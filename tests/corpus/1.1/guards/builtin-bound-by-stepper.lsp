; A function that names a parameter twice is never compiled, and can still bind a builtin's name.
(defun f () (+ 5 2))
(f)
('((+ x x) (f)) - 1 2)
(f)
