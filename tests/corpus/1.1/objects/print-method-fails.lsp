; An error in a print method.
(setq C (Class 'new))
(C 'answer 'print '() '((car 1)))
(list 1 (C 'new) 2)
'ok
'ok
