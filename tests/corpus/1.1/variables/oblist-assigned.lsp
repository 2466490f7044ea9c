; A name missing from oblist is read as a new symbol.
(setq keep 'fresh)
(null (setq oblist (cdr oblist)))
(eq keep 'fresh)
