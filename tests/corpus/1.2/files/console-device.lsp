; CON: is the console.
(setq f (openo "con:"))
(print 'hello f)
(close f)
