; A superclass's method cannot see a subclass's variables.
(setq z 'global)
(setq A (Class 'new))
(A 'answer 'peek '() '(z))
(setq B (Class 'new A))
(B 'ivars '(z))
(B 'cvars '(w))
((B 'new) 'peek)
