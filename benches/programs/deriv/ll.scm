;; Differentiates a polynomial again and again, and counts the leaves of the result.
(define (deriv e)
  (cond ((not (pair? e)) (if (eq? e 'x) 1 0))
        ((eq? (car e) 'plus) (list 'plus (deriv (cadr e)) (deriv (caddr e))))
        (else (list 'plus
                    (list 'times (cadr e) (deriv (caddr e)))
                    (list 'times (deriv (cadr e)) (caddr e))))))

(define (leaves e)
  (if (pair? e) (+ (leaves (cadr e)) (leaves (caddr e))) 1))

(define polynomial '(plus (times 3 (times x x)) (plus (times a x) 5)))

(define (bench size)
  (do ((i 0 (+ i 1)) (e polynomial (deriv e)))
      ((= i size) (leaves e))))
