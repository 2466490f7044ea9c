; The backtrace goes to *standard-output*; the message does not.
(setq console *standard-output*)
(setq s (cons nil nil))
(null (setq *standard-output* s))
(car 1)
(setq *standard-output* console)
(list (readline s) (readline s) (readline s))
