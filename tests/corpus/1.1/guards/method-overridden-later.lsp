; A send that has run sees a method added to a subclass.
(setq A (Class 'new))
(setq B (Class 'new A))
(A 'answer 'm '() '('a))
(setq o (B 'new))
(defun ask () (o 'm))
(repeat 20 (ask))
(B 'answer 'm '() '('b))
(ask)
