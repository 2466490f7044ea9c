; An error restores every binding.
(setq x 'outer)
(defun f (x) (g (+ x 1)))
(defun g (x) (car x))
(f 1)
x
