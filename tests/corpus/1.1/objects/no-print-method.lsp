; An object cut off from Object cannot be printed.
(Class 'answer 'orphan '() '((setq superclass nil)))
(setq C (Class 'new))
(setq o (C 'new))
(C 'orphan)
(print o)
