; A chain of SIZE hundred types. An instance of each is sent a message that only the first answers.
(define (bench size)
  (let ((one (make <operation>)) (first (make <type> (list <object>) '())))
    (add-method (one (first) self) 1)
    (do ((left (* size 100) (- left 1))
         (last first (make <type> (list last) '()))
         (count 0 (+ count (one (make last)))))
        ((= left 0) (quotient count 100)))))
