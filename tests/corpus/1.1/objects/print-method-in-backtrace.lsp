; A backtrace sends print too.
(setq C (Class 'new))
(C 'answer 'print '() '((princ "<" (+ 1 2) ">")))
(list (eval (list 'car (C 'new))))
