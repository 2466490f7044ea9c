; A send that has run sees the superclass assigned.
(Class 'answer 'adopt '(c) '((setq superclass c) nil))
(setq A ((Class 'new) 'answer 'm '() '('a)))
(setq B ((Class 'new) 'answer 'm '() '('b)))
(setq o ((Class 'new A) 'new))
(defun ask () (o 'm))
(ask)
((o 'class) 'adopt B)
(ask)
