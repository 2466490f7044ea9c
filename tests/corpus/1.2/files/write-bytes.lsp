; write-char puts CR before LF and keeps the other bytes.
(setq f (openo "out.bin"))
(defun put (c) (write-char c f))
(list (put 65) (put 10) (put 13) (put 0) (put 200) (put 321) (put 9) (put 66))
(close f)
