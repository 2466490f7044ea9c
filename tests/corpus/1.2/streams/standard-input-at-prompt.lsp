; The prompt reads *standard-input*, and ends with it.
(null (setq *standard-input* (list (explodec "(+ 1 2) 'two"))))
'never
