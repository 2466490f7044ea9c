; Methods are looked up through the superclasses.
(setq A (Class 'new))
(setq B (Class 'new A))
(setq C (Class 'new B))
(A 'answer 'who '() '('a))
(A 'answer 'ask '() '((self 'who)))
(B 'answer 'who '() '('b))
(list ((A 'new) 'ask) ((C 'new) 'ask))
