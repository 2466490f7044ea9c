;; Merge sort of a linked list of pseudo-random numbers.
(define (scrambled n)
  (let loop ((n n) (seed 1) (items '()))
    (if (= n 0)
        items
        (let ((seed (remainder (+ (* seed 7) 3) 4001)))
          (loop (- n 1) seed (cons seed items))))))

(define (merged a b)
  (let loop ((taken '()) (a a) (b b))
    (cond ((or (null? a) (null? b))
           (do ((rest (if (null? b) a b) (cons (car taken) rest)) (taken taken (cdr taken)))
               ((null? taken) rest)))
          ((< (car b) (car a)) (loop (cons (car b) taken) a (cdr b)))
          (else (loop (cons (car a) taken) (cdr a) b)))))

(define (sorted items)
  (if (null? (cdr items))
      items
      (do ((left '() right) (right '() (cons (car items) left)) (items items (cdr items)))
          ((null? items) (merged (sorted left) (sorted right))))))

(define (bench size)
  (do ((sum 0 (remainder (+ sum sum (car items)) 9973))
       (items (sorted (scrambled size)) (cdr items)))
      ((null? items) sum)))
