; A function called from a method sees the instance variables.
(setq C (Class 'new))
(C 'ivars '(x))
(defun bump (x) (setq x (cons 1 x)))
(C 'answer 'm '() '((bump 'a) (bump 'b) (set 'x (cons 2 x)) (eval 'x)))
((C 'new) 'm)
