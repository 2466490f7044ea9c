; t can be set; the predicates still give the symbol.
(setq t nil)
(cond (t 'yes))
(null nil)
(< 1 2)
