; An instance variable named t.
(setq C (Class 'new))
(C 'ivars '(t))
(C 'answer 'm '() '((cond (t 'yes) (1 (null nil)))))
((C 'new) 'm)
