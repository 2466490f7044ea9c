; A class cut off from Object has no isnew.
(Class 'answer 'orphan '() '((setq superclass nil) self))
(setq C (Class 'new))
(null (C 'orphan))
(null (C 'new))
(null (C 'ivars '(a)))
