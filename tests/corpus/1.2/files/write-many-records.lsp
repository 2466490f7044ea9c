; A file longer than the library's buffer.
(setq f (openo "out.txt"))
(repeat 40 (princ "thirty-two bytes on each line.\n" f))
(close f)
(setq f (openi "out.txt"))
(setq n 0)
(while (readline f) (setq n (+ n 1)))
