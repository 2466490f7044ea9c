;;; Every example in the manual of ll 0.15, in its order. Those that rebind a builtin's name are
;;; local, and the last lines show that they may also do so globally.

;; Conventions
(test '(#t #t #t #f) (list (cons? '(a)) (object? 1) (number? 1) (cons? '())))
(test '(#t #t #t) (map type? (list <type> <object> <cons>)))

;; Messaging
(test 'x (car (cons 'x 'y)))
(test #t (is-a? car <operation>))
(test #t (subtype? <symbol> <object>))
(test #t (is-a? (cons 'x 'y) <cons>))
(test #t (subtype? <type> <object>))
(test 'none (let ((op (make <operation>))) (add-method (op (<object>)) 'none) (op)))

;; Instantiation
(test '(x . y) (make <mutable-cons> 'x 'y))
(test <mutable-cons> (get-type (cons 'x 'y)))
(test '(1 2 3)
      (let ()
        (define <cons> (make <type> (list <object>) (list 'car 'cdr)))
        (define car (make <settable-operation>))
        (define set-car! (setter car))
        (add-method (initialize (<cons> car cdr) self a d)
          (set! car a)
          (set! cdr d)
          self)
        (add-method (car (<cons> car) self) car)
        (add-method ((setter car) (<cons> car) self new-car) (set! car new-car))
        (let* ((x (make <cons> 1 0)) (first (car x)))
          (set-car! x 2)
          (let ((second (car x)))
            (set! (car x) 3)
            (list first second (car x))))))

;; Operations
(test <operation> (get-type (make <operation>)))
(test #f (eq? (make <operation>) (make <operation>)))
(test <settable-operation> (get-type car))
(test set-car! (setter car))
(test '(y) (let ((x (list 'x))) (set! (car x) 'y) x))
(test '(y) (let ((x (list 'x))) ((setter car) x 'y) x))

;; Methods
(define <base> (make <type> (list <object>) '(a)))
(define <derived> (make <type> (list <base>) '(b)))
(fails <invalid-slot-error> (add-method ((make <operation>) (<derived> a) self) a))
(fails <invalid-slot-error> (add-method ((make <operation>) (<base> b) self) b))
(test '(1 2)
      (let ((outer (make <operation>)) (inner (make <operation>)) (x (make <base>)) (y (make <derived>)))
        (add-method (outer (<base> a) self)
          (set! a 1)
          (add-method (inner (<derived> b) other) (set! b 2) (list a b)))
        (outer x)
        (inner y)))

;; Closures
(test <operation> (get-type (lambda (x) x)))
(test 7 ((add-method ((make <operation>) (<object>) a b) (+ a b)) 3 4))
(test #t (let ((op (make <operation>))) (eq? op (add-method (op (<object>) self) 1))))

;; Coercion
(test 5 ((coercer <number>) "5"))
(test #t (operation? (coercer <base>)))

;; Errors. The debugger's examples are sessions, in session.rs.
(test '(#t #t) (list (subtype? <recoverable-error> <error>) (subtype? <fatal-error> <error>)))
(test #t (operation? handle-error))

;; Constants
(test (list <null> <undefined> <unspecified> <boolean> <boolean> <eof-object>)
      (map get-type (list '() #u #s #t #f (read (open-input-string "")))))
(test #s (if #f #f))
(test #s (let ((x 0)) (set! x 1)))

;; The methods of the builtin <cons>, as the manual says that they might be.
(add-method (initialize (<cons> car cdr) self a d) (set! car a) (set! cdr d) self)
(add-method (car (<cons> car) self) car)
(add-method ((setter car) (<cons> car) self new-car) (set! car new-car))
(test '(z . y) (let ((x (make <mutable-cons> 'x 'y))) (set! (car x) 'z) (cons (car x) (cdr x))))

(define <cons> (make <type> (list <object>) (list 'car 'cdr)))
(define old-car car)
(define car (make <settable-operation>))
(define set-car! (setter car))
(add-method (car (<pair>) self) (old-car self))
(add-method (car (<cons> car) self) car)
(add-method ((setter car) (<cons> car) self new-car) (set! car new-car))
(test 'y (let ((x (make <cons>))) (set-car! x 'y) (car x)))
