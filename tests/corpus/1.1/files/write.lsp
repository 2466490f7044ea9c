; A file is written with CR LF line ends.
(setq f (fopen "out.txt" "w"))
(fputs "one\ntwo\n" f)
(fclose f)
