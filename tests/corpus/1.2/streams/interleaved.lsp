; A stream is a queue.
(setq s (cons nil nil))
(progn (print 1 s) (print 2 s) (read s))
(progn (print 3 s) (list (read s) (read s) (read s)))
(progn (print 4 s) (read s))
