; The flag is read after the bindings are undone.
(let ((*tracenable* nil)) (car 1))
