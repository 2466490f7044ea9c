;; Makes short-lived objects: each sum of two points is a new point.
(define <point> (make <type> (list <object>) '(x y)))
(define across (make <operation>))
(define down (make <operation>))
(define plus (make <operation>))

(add-method (initialize (<point> x y) self a b) (set! x a) (set! y b) self)
(add-method (across (<point> x) self) x)
(add-method (down (<point> y) self) y)
(add-method (plus (<point> x y) self other)
  (make <point> (remainder (+ x (across other)) 9973) (remainder (+ y (down other)) 9973)))

(define (bench size)
  (do ((n size (- n 1)) (at (make <point> 0 0) (plus at (make <point> n 3))))
      ((= n 0) (+ (across at) (down at)))))
