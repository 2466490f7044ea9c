; An instance variable can hold the unbound marker.
(setq C (Class 'new))
(C 'ivars '(x))
(C 'answer 'm '() '((setq x '*unbound*) x))
((C 'new) 'm)
