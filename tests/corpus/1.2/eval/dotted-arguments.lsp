; An argument list that ends in a dot.
(list (print 1) . 2)
(defun f (a) a)
(f . 1)
(Object 'class . 1)
