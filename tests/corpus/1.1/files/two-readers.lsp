; Two readers of one file keep their own places.
;: file IN.TXT
;| abc
(setq f (fopen "in.txt" "r"))
(setq g (fopen "in.txt" "r"))
(list (getc f) (getc f) (getc g) (eq f g))
