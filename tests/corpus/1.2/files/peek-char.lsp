; peek-char on a file.
;: file IN.TXT
;|   x
(setq f (openi "in.txt"))
(list (peek-char nil f) (peek-char t f) (read-char f) (peek-char t f) (read-char f))
