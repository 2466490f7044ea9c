; msgclass is the class where the method was found.
(setq A (Class 'new))
(setq B (Class 'new A))
(A 'answer 'm '() '((list (eq self b) (eq msgclass A))))
(setq b (B 'new))
(b 'm)
self
msgclass
