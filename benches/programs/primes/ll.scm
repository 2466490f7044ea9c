;; Integer loops with division: counts primes by trial.
(define (prime? n)
  (let loop ((d 2))
    (cond ((> (* d d) n) #t)
          ((= (remainder n d) 0) #f)
          (else (loop (+ d 1))))))

(define (bench size)
  (do ((n 2 (+ n 1)) (count 0 (if (prime? n) (+ count 1) count)))
      ((= n size) count)))
