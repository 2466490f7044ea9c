; SIZE hundred types, each with a method of its own on one operation.
(define (bench size)
  (let ((weight (make <operation>)))
    (do ((left (* size 100) (- left 1))
         (things '() (let ((kind (make <type> (list <object>) '())))
                       (add-method (weight (kind) self) 1)
                       (cons (make kind) things))))
        ((= left 0) (quotient (apply + (map weight things)) 100)))))
