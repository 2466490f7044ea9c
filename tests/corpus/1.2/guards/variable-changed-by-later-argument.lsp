; An argument keeps its value when a later one sets the variable.
(defun f (a) (list (+ a (setq a 10) a) (cons a (setq a 20)) (< a (setq a 30))))
(f 1)
