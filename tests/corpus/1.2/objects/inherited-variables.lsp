; A subclass's variables follow those of its superclass.
(setq A (Class 'new))
(A 'ivars '(x y))
(setq B (Class 'new A))
(B 'ivars '(z))
(B 'answer 'fill '() '((setq x 1) (setq y 2) (setq z 3) self))
(((B 'new) 'fill) 'show)
