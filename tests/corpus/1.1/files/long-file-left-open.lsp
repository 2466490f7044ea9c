; A file that is never closed stays empty, however much was written.
(setq f (fopen "out.txt" "w"))
(repeat 270 (fputs "..............................................................\n" f) nil)
