; rplaca changes how a function takes its arguments.
(defun g (x) x)
(defun f () (g (+ 1 2)))
(f)
(rplaca g 'nlambda)
(f)
