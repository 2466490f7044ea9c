; A file longer than the library's buffer.
(setq f (fopen "out.txt" "w"))
(repeat 41 (fputs "thirty-two bytes on each line.\n" f))
(fclose f)
(setq f (fopen "out.txt" "r"))
(setq n 0)
(while (fgets f) (setq n (+ n 1)))
