; setq wants a symbol.
(setq 1 2)
(setq nil 2)
(setq "a" 2)
(setq 'a 2)
