; peek-char leaves the character, and may skip white space.
(setq s (list (explodec " \t\nx")))
(list (peek-char nil s) (peek-char t s) (read-char s) (peek-char nil s) (peek-char t s))
