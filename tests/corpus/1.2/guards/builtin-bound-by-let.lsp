; let binds the name of a builtin.
(defun f () (+ 6 3))
(list (f) (let ((+ *)) (list (f) (+ 2 5))) (f))
