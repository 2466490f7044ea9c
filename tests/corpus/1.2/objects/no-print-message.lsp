; The printer does not send print.
(setq C (Class 'new))
(C 'answer 'print '() '((princ "mine")))
(C 'new)
(Object 'print)
