; new gives whatever isnew gives.
(setq C (Class 'new))
(C 'answer 'isnew '() '(42))
(C 'new)
