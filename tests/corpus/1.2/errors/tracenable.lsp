; With *tracenable* nil there is no backtrace.
*tracenable*
(setq *tracenable* nil)
(list (car 1))
(setq *tracenable* 0)
(list (car 1))
