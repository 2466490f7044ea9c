; Variables added to a superclass after it has a subclass.
(setq A (Class 'new))
(setq B (Class 'new A))
(A 'ivars '(x))
(B 'answer 'm '() '(x))
((B 'new) 'm)
