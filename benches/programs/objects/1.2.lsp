; Makes short-lived objects: each sum of two points is a new point.
(setq Point (Class 'new))
(Point 'ivars '(x y))
(Point 'answer 'isnew '(a b) '((setq x a) (setq y b) self))
(Point 'answer 'across '() '(x))
(Point 'answer 'down '() '(y))
(Point 'answer 'plus '(other)
  '((make-point (rem (+ x (other 'across)) 9973) (rem (+ y (other 'down)) 9973))))

(defun make-point (a b) (Point 'new a b))

(defun bench (size &aux at)
  (setq at (make-point 0 0))
  (while (> size 0)
    (setq at (at 'plus (make-point size 3)))
    (setq size (- size 1)))
  (+ (at 'across) (at 'down)))
