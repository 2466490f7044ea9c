; Binding self to another object changes whose variables are seen.
(setq C (Class 'new))
(C 'ivars '(x))
(C 'answer 'put '(v) '((setq x v) self))
(defun peek (self) x)
(setq x 'global)
(C 'answer 'spy '(o) '((list x (peek o) (peek 1) x)))
(((C 'new) 'put 1) 'spy ((C 'new) 'put 2))
