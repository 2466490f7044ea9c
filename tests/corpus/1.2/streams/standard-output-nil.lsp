; With *standard-output* nil, results are not printed.
(setq console *standard-output*)
(setq *standard-output* nil)
(+ 1 2)
(setq *standard-output* console)
