; read goes back to the input that it began with, and results stay off until an error or a load.
;: file X.LSP
;| (princ "loaded")
(defun f () (read (cond (t (load "x") "1 "))))
(f)
(+ 1 2)
(car 1)
(+ 3 4)
(f)
(load "x")
(list (load "x") (read "2 "))
