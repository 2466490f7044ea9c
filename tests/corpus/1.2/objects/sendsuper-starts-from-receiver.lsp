; sendsuper starts above the receiver's class, not the method's.
(setq A (Class 'new))
(setq B (Class 'new A))
(setq C (Class 'new B))
(A 'answer 'who '() '('a))
(B 'answer 'who '() '('b))
(B 'answer 'ask '() '((self 'sendsuper 'who)))
(list ((B 'new) 'ask) ((C 'new) 'ask))
