; CON: is the console.
(setq f (fopen "con:" "w"))
(fputs "hello\n" f)
(fclose f)
