; putc writes each byte as it is.
(setq f (fopen "out.bin" "w"))
(defun put (c) (putc c f))
(list (put 65) (put 10) (put 13) (put 0) (put 200) (put 321) (put 9) (put 66))
(fclose f)
