; An error in a method restores self.
(setq C (Class 'new))
(C 'answer 'a '() '((self 'b 1)))
(C 'answer 'b '(n) '((car n)))
((C 'new) 'a)
self
