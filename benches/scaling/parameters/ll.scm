; Defines and calls a function of SIZE hundred parameters, whose body uses them all.
(define (names size)
  (do ((left (* size 100) (- left 1)) (all '() (cons (gensym) all))) ((= left 0) all)))

(define (bench size)
  (let ((parameters (names size)))
    (apply (eval `(lambda ,parameters (car (list ,@parameters))))
           (map (lambda (name) size) parameters))))
