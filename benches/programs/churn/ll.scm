;; Collector churn: builds and drops binary trees while a larger one stays alive.
(define (tree depth)
  (and (> depth 0) (cons (tree (- depth 1)) (tree (- depth 1)))))

(define (nodes node)
  (if node (+ 1 (nodes (car node)) (nodes (cdr node))) 0))

(define (bench size)
  (let ((kept (tree size)))
    (do ((i 0 (+ i 1))
         (sum 0 (remainder (+ sum (nodes (tree (- size 2)))) 9973)))
        ((= i 20) (+ sum (nodes kept))))))
