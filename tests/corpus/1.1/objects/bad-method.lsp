; A method that is neither code nor a builtin.
(Class 'answer 'methods '(m) '((setq messages m)))
(setq C (Class 'new))
(C 'methods '(nil (m . 5)))
((C 'new) 'm)
