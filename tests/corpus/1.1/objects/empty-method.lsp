; A method with no code gives nil.
(setq C (Class 'new))
(C 'answer 'm '() '())
((C 'new) 'm)
