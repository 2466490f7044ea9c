; A subclass of Class makes classes.
(setq Meta (Class 'new Class))
(Meta 'ivars '(name))
(Meta 'answer 'name '(n) '((setq name n)))
(setq C (Meta 'new))
(C 'name "C")
(C 'answer 'm '() '(1))
((C 'new) 'm)
(C 'show)
