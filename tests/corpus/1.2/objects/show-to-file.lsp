; show may write to a file, but not to a stream.
(setq o (((Class 'new) 'ivars '(a b)) 'new))
(setq f (openo "out.txt"))
(o 'show f)
(close f)
(o 'show (cons nil nil))
