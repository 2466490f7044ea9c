; CON: has a line buffer apart from the standard input's.
(setq f (fopen "con:" "r"))
(list (getc f) (getc) (getc f) (getc)) xy
abc
(fgets f)
(fgets f)
def
