; Text for CON: shows when 1024 bytes are held, and at the exit.
(setq f (fopen "con:" "w"))
(setq n 0)
(repeat 20 (fputs "12345678901234567890123456789012345678901234567890123456789012\n" f) (princ (setq n (+ n 1))))
(exit)
