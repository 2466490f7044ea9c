; Binding *standard-output* captures what is printed.
(setq s (cons nil nil))
(let ((*standard-output* s)) (print 'a) (princ "b") (terpri) (write-char 99))
(car s)
