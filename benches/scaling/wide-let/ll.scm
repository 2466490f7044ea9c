; A `let` of SIZE hundred variables, whose body uses them all.
(define (names size)
  (do ((left (* size 100) (- left 1)) (all '() (cons (gensym) all))) ((= left 0) all)))

(define (bench size)
  (let ((variables (names size)))
    (eval `(let ,(map (lambda (name) (list name size)) variables) (car (list ,@variables))))))
