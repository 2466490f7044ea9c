; A send that has run sees the class's method list replaced.
(Class 'answer 'methods '(m) '((setq messages m)))
(setq C (Class 'new))
(C 'answer 'm '() '(1))
(setq o (C 'new))
(defun ask () (o 'm))
(ask)
(C 'methods '((m () 2)))
(ask)
