(repeat ROUNDS (setq answer (bench SIZE)))
(princ answer)
