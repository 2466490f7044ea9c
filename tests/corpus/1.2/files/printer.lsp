; LST: is the printer.
(setq f (openo "lst:"))
(print 'page f)
(close f)
