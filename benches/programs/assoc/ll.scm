;; Fills an association list, and searches it for keys that are there and keys that are not.
(define (lookup key pairs)
  (cond ((null? pairs) #f)
        ((= (caar pairs) key) (car pairs))
        (else (lookup key (cdr pairs)))))

(define (bench size)
  (let ((pairs (do ((i 0 (+ i 1)) (pairs '() (cons (cons (* i 3) i) pairs))) ((= i size) pairs))))
    (let loop ((i size) (sum 0))
      (if (= i 0)
          sum
          (let ((found (lookup (* i 2) pairs)))
            (loop (- i 1) (if found (remainder (+ sum (cdr found)) 9973) sum)))))))
