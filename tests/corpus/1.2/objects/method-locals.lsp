; A method has locals and a fixed argument count.
(setq C (Class 'new))
(C 'answer 'm '(a &aux b) '((list a b)))
((C 'new) 'm 1)
((C 'new) 'm)
