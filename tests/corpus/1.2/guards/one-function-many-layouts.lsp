; One function finds a name in different slots, and outside.
(setq x 'global)
(defun peek () x)
(defun make (vars v) ((((Class 'new) 'ivars vars) 'answer 'm '() (list (list 'setq 'x v) '(peek))) 'new))
(setq a (make '(x) 1))
(setq b (make '(w x) 2))
(list (a 'm) (peek) (b 'm) (a 'm) (peek))
