;; Builds, filters, reverses and walks linked lists.
(define (iota n)
  (do ((i n (- i 1)) (items '() (cons i items))) ((= i 0) items)))

(define (odd-ones items)
  (let loop ((items items) (kept '()))
    (cond ((null? items) (reverse kept))
          ((= (remainder (car items) 2) 1) (loop (cdr items) (cons (car items) kept)))
          (else (loop (cdr items) kept)))))

(define (checksum items)
  (do ((sum 0 (remainder (+ sum sum (car items)) 9973)) (items items (cdr items)))
      ((null? items) sum)))

(define (bench size)
  (let ((items (iota size)))
    (+ (checksum items) (checksum (odd-ones items)) (length items))))
