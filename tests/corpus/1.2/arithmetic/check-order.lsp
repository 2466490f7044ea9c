; All arguments are evaluated before any is checked.
(+ "x" (setq seen 1))
seen
