; Two readers of one file keep their own places.
;: file IN.TXT
;| abc
(setq f (openi "in.txt"))
(setq g (openi "in.txt"))
(list (read-char f) (read-char f) (read-char g) (eq f g))
