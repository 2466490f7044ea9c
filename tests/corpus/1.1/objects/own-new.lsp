; Any method named new is followed by isnew.
(setq C (Class 'new))
(C 'answer 'isnew '() '((princ "isnew ") self))
(C 'answer 'new '() '((princ "new ") self))
((C 'new) 'new)
(C 'answer 'new '() '(nil))
((C 'new) 'new)
