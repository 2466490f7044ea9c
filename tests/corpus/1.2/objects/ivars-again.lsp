; A second ivars renames the slots of existing instances.
(setq C (Class 'new))
(C 'ivars '(a))
(C 'answer 'put '() '((setq a 1)))
(C 'answer 'get '() '(b))
(setq o (C 'new))
(o 'put)
(C 'ivars '(b))
(o 'get)
