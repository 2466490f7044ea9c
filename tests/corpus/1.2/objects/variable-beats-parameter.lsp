; An instance variable hides a parameter of the same name.
(setq C (Class 'new))
(C 'ivars '(x))
(C 'answer 'm '(x) '(x))
((C 'new) 'm 5)
