; answer adds a method and gives the class.
(setq C (Class 'new))
(eq C (C 'answer 'add '(a b) '((princ a) (+ a b))))
((C 'new) 'add 1 2)
