;; Integer loops: a checksum over a square of products.
(define (bench size)
  (let ((sum 0))
    (do ((i 0 (+ i 1))) ((= i size) sum)
      (do ((j 0 (+ j 1))) ((= j size))
        (set! sum (+ sum (* i j) 1))
        (if (> sum 9999) (set! sum (remainder sum 9973)))))))
