; Instances of a class and its subclasses share class variables.
(setq C (Class 'new))
(C 'cvars '(other count))
(C 'answer 'tick '() '((setq count (cons 'x count))))
(setq D (Class 'new C))
((C 'new) 'tick)
((D 'new) 'tick)
(C 'show)
