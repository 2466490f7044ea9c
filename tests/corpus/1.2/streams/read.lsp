; Forms are read from a stream.
(setq s (cons nil nil))
(princ "(a . b) 12 \"s\" 'q name" s)
(repeat 6 (print (read s 'end)))
