; A method may have a rest parameter.
(setq C (Class 'new))
(C 'answer 'm '(a &rest r) '((list a r)))
((C 'new) 'm 1 2 3)
