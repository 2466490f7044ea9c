; LST: is the printer.
(setq f (fopen "lst:" "w"))
(fputs "page\n" f)
(fclose f)
