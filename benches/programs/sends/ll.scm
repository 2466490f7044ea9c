;; Messages to objects of three classes, with inherited methods and instance variables.
(define reset (make <operation>))
(define total (make <operation>))
(define step (make <operation>))
(define add (make <operation>))

(define <counter> (make <type> (list <object>) '(sum)))
(add-method (reset (<counter> sum) self) (set! sum 0))
(add-method (total (<counter> sum) self) sum)
(add-method (step (<counter>) self) 1)
(add-method (add (<counter> sum) self n) (set! sum (remainder (+ sum (* n (step self))) 9973)))

;; A method sees only the slots of its own type, so the toggler reaches its stride by messages.
(define <stepper> (make <type> (list <counter>) '(stride)))
(define stride-of (make <settable-operation>))
(add-method (initialize (<stepper> stride) self first) (set! stride first) self)
(add-method (step (<stepper> stride) self) stride)
(add-method (stride-of (<stepper> stride) self) stride)
(add-method ((setter stride-of) (<stepper> stride) self new) (set! stride new) new)

(define <toggler> (make <type> (list <stepper>) '()))
(add-method (step (<toggler>) self) (set! (stride-of self) (- 3 (stride-of self))))

(define (bench size)
  (let ((counters (list (make <counter>) (make <stepper> 2) (make <toggler> 1))))
    (for-each reset counters)
    (do ((n size (- n 1))) ((= n 0))
      (do ((rest counters (cdr rest))) ((null? rest))
        (add (car rest) n)))
    (apply + (map total counters))))
