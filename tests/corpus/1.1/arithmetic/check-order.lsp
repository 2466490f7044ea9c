; Each argument is checked before the next is evaluated.
(+ "x" (setq seen 1))
seen
