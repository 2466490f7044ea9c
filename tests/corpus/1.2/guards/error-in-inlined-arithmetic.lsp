; An error deep in arithmetic that has run without one.
(defun f (a b) (+ 1 (* 2 (- a (/ b 2)))))
(repeat 30 (f 1 2))
(f 1 "2")
(f nil 2)
