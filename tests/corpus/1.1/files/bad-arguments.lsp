; The file functions check their arguments.
(fopen 'a "r")
(fopen "a")
(fopen "a" "r" 1)
(fclose nil)
(getc 1)
(putc "a")
(fgets "a")
(fputs "a" 1)
