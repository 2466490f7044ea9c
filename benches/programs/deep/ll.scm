;; Deep calls: two functions that call each other, never in tail position.
(define (down n)
  (if (= n 0) 0 (+ (across (- n 1) 2) 1)))

(define (across n step)
  (if (= n 0) 0 (+ (down (- n 1)) step)))

(define (bench size) (down size))
