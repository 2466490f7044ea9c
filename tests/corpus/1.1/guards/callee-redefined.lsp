; A caller sees its callee's new definition.
(defun g (x) 1)
(defun f () (g 0))
(repeat 30 (f))
(defun g (x) 2)
(f)
(defun g () 3)
(f)
