; Calls with three arguments: Takeuchi's function.
(defun tak (x y z)
  (if (lt y x)
      (tak (tak (- x 1) y z) (tak (- y 1) z x) (tak (- z 1) x y))
      z))

(defun bench (size) (tak (* 3 size) (* 2 size) size))
