; A second answer replaces the method in place.
(setq C (Class 'new))
(C 'answer 'a '() '(1))
(C 'answer 'b '() '(2))
(C 'answer 'a '() '(3))
((C 'new) 'a)
(C 'show)
