; peek-char looks at the typed line.
(peek-char)'a
(peek-char t)   12
