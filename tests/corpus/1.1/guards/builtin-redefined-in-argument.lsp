; The head is evaluated before an argument redefines it.
(defun f () (+ 10 (cond ((setq + -) 3))))
(f)
(f)
