; Reading a file that is open for output.
(setq f (fopen "out.txt" "w"))
(getc f)
(fclose f)
