; CON: shares its line with the standard input.
(setq f (openi "con:"))
(list (read-char f) (read-char) (read-char f)) xy
(close f)
