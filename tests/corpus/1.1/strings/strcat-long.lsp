; A string may grow past the reader's limit.
(setq s "0123456789")
(repeat 5 (setq s (strcat s s)) (strlen s))
(substr s 315)
