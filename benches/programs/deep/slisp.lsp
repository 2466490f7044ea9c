; Deep calls: two functions that call each other, never in tail position.
(defun down (n)
  (cond ((eq n 0) 0)
        (t (+ (across (- n 1) 2) 1))))

(defun across (n step)
  (cond ((eq n 0) 0)
        (t (+ (down (- n 1)) step))))

(defun bench (size) (down size))
