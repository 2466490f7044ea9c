;; Backtracking: counts the ways to place queens on a board.
(define (safe? row placed)
  (let loop ((distance 1) (placed placed))
    (or (null? placed)
        (and (not (= (car placed) row))
             (not (= (abs (- (car placed) row)) distance))
             (loop (+ distance 1) (cdr placed))))))

(define (ways size left placed)
  (if (= left 0)
      1
      (do ((row size (- row 1))
           (count 0 (if (safe? row placed) (+ count (ways size (- left 1) (cons row placed))) count)))
          ((= row 0) count))))

(define (bench size) (ways size size '()))
