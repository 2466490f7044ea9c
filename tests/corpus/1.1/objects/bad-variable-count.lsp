; A count of variables that is no integer.
(Class 'answer 'spoil '() '((setq ivartotal "many")))
(setq C (Class 'new))
(C 'spoil)
(C 'new)
