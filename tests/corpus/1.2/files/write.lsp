; A file is written with CR LF line ends.
(setq f (openo "out.txt"))
(princ "one\ntwo\n" f)
(close f)
