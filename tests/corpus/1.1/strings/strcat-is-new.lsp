; strcat always makes a new string.
(setq s "a")
(eq s (strcat s))
