; Compiles and calls SIZE hundred nested procedures. The innermost uses the parameters of all.
(define (names size)
  (do ((left (* size 100) (- left 1)) (all '() (cons (gensym) all))) ((= left 0) all)))

(define (bench size)
  (let ((parameters (names size)))
    (do ((rest parameters (cdr rest))
         (form `(car (list ,@parameters)) `(lambda (,(car rest)) ,form)))
        ((null? rest)
         (do ((rest parameters (cdr rest)) (value (eval form) (value size)))
             ((null? rest) value))))))
