; A macro that expands into a use of itself, for each of SIZE hundred operands.
(define-macro (sum . terms)
  (if (null? terms) 0 `(+ ,(car terms) (sum ,@(cdr terms)))))

(define (bench size)
  (quotient (eval (cons 'sum (vector->list (make-vector (* size 100) 1)))) 100))
