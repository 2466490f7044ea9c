; A variable may not repeat one that the class has.
(setq A (Class 'new))
(A 'ivars '(w x))
(A 'cvars '(y z))
(A 'ivars '(x))
((Class 'new A) 'ivars '(z))
((Class 'new A) 'cvars '(x))
