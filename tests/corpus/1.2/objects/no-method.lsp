; A message nobody answers.
(setq o (Object 'new))
(o 'nothing (print 1))
