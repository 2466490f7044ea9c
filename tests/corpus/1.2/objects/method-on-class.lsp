; A method added to Class sees a class's own variables.
(Class 'answer 'parts '() '((list ivars cvars cvals ivarcnt ivartotal (eq superclass Object))))
(setq C (Class 'new))
(C 'ivars '(a b))
(C 'cvars '(c))
(C 'parts)
((Class 'new C) 'parts)
