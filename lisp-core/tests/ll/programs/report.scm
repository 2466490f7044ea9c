;;; R5RS by its sections: the corners that the other files leave out.

;; 4.1, 4.2: expressions
(test '(a #(a) () (quote a) "a" #\a) (list (quote a) '#(a) '() ''a '"a" '#\a))
(test '((3 4) (5 6) ()) (list ((lambda x x) 3 4) ((lambda (x y . z) z) 3 4 5 6) ((lambda (x . z) z) 1)))
(test '(yes yes no) (list (if '() 'yes 'no) (if 0 'yes 'no) (if #f 'yes 'no)))
(test '(#s #s) (list (cond (#f 1)) (case 1 ((2) 3))))
(test '(#t (f g) #f #t (b c)) (list (and) (and 1 'c '(f g)) (or) (or (= 2 2) (/ 3 0)) (or (memq 'b '(a b c)) (/ 3 0))))
(test '(35 70) (let ((x 2) (y 3)) (list (let ((x 7) (z (+ x y))) (* z x)) (let* ((x 7) (z (+ x y))) (* z x)))))
(test 2 (let* ((x 1) (x (+ x 1))) x))
(test '#(0 1 2) (do ((v (make-vector 3)) (i 0 (+ i 1))) ((= i 3) v) (vector-set! v i i)))
(test '((foo 7) . cons) `((foo ,(- 10 3)) ,@(cdr '(c)) . ,(car '(cons))))
(test '(a `(b ,x ,'y d) e) (let ((name1 'x) (name2 'y)) `(a `(b ,,name1 ,',name2 d) e)))
(test '(list 3 4) (quasiquote (list (unquote (+ 1 2)) 4)))
(test '(6 6) (letrec ((count 0) (x 5) (p (delay (begin (set! count (+ count 1)) (if (> count x) count (force p))))))
               (let ((first (force p))) (set! x 10) (list first (force p)))))

;; 4.3: hygienic macros are refused by name.
(fails <syntax-error> (define-syntax first (syntax-rules () ((_ a b) a))))
(fails <syntax-error> (list (let-syntax () 1) (letrec-syntax () 1)))

;; 6.1: equivalence
(test '(#t #t #t #f #f #f #f) (list (eqv? 100000000000 100000000000) (eqv? #\a #\a) (eqv? car car) (eqv? (cons 1 2) (cons 1 2))
                                    (eqv? (lambda () 1) (lambda () 2)) (eqv? #f '()) (eqv? 1/2 0.5)))
(test '(#t #f #f #t) (list (equal? (make-vector 2 "é") (vector "é" "é")) (equal? "a" "ab") (equal? 1 1.0) (equal? '(1e300) '(1e300))))

;; 6.2: numbers
(test '(#t #t #t #t #f #f #f) (list (complex? 3) (real? 1/2) (rational? 0.5) (integer? 3.0) (integer? 8/3) (rational? +inf.0) (number? 'a)))
(test '(0 1 4 -3 1/3 -6 3/20 -0.0) (list (+) (*) (+ 4) (- 3) (/ 3) (- 3 4 5) (/ 3 4 5) (+ -0.0)))
(test '(2 -2 -2 3/2 0 2305843009213693952) (list (/ 6 3) (/ -6 3) (/ 6 -3) (/ 6 4) (/ 0 5) (/ *fixnum:min* -1)))
(test '(4 -4 4.0 3.0 1/3) (list (max 3 4) (min 3 -4) (max 3.9 4) (min 3 4.5) (min 1/2 1/3)))
(test '(0 1 4 288 0 5) (list (gcd) (lcm) (gcd 32 -36) (lcm 32 -36) (lcm 0 (expt 2 70)) (gcd 0 -5)))
(test (list (expt 6 40) (* (expt 2 90) (expt 3 50))) (list (gcd (* (expt 2 90) (expt 3 40)) (* (expt -2 40) (expt 3 50))) (lcm (expt -2 90) (expt 3 50))))
(test '(-1.0 -3.0 -4.0 -4.0 -4.0) (list (remainder -13 -4.0) (modulo 13 -4.0) (ceiling -4.3) (truncate -4.3) (round -4.5)))
(test '((-4 -3 -3 -4) (0 1 0 0) (1 2 1 2) (-2 -1 -1 -2)) (map (lambda (x) (list (floor x) (ceiling x) (truncate x) (round x))) '(-7/2 1/2 3/2 -5/3)))
(test '(2 22/7 1/2 3) (list (rationalize 5/2 1/2) (rationalize 314/100 1/100) (rationalize 1/2 0) (rationalize 3 0)))
(test '(1.0 0.0 0.0 1.0 0.0 0.0 0.0 0.0) (list (exp 0) (log 1) (sin 0) (cos 0) (tan 0) (asin 0) (acos 1) (atan 0 1)))
(test '(1.5 -0.0 2.5 3.0 1e-200 1e200) (list (sqrt 2.25) (sqrt -0.0) (abs -2.5) (exact->inexact 3) (abs -1e-200) (exact->inexact 1e200)))
(fails <range-error> (sqrt -1.0))
(test '(3 0 3 0 3) (list (real-part 3) (imag-part 3) (magnitude -3) (angle 3) (make-rectangular 3 0)))
(test '(-1/2 #f #f 1/4 -3/2 1200 256 0) (append (map string->number '("1/-2" "1/" "1/2/3" "#e25e-2" "-6/4" "#e1.2e3")) (list (string->number "100" 16) 0/5)))

;; 6.3: other data
(test '(#f #f #t #f) (list (not 3) (not '()) (boolean? #f) (boolean? '())))
(test '((a b . c) a () (a)) (list (append '(a) '(b . c)) (append '() 'a) (append) (append '(a) '())))
(test '(((a) c) (101 102) ((a)) (5 7) #f) (list (member '(a) '(b (a) c)) (memv 101 '(100 101 102)) (assoc '(a) '(((a)))) (assv 5 '((2 3) (5 7))) (assq 'd '((a 1)))))
(test '(1.5 2.5 3.5 4.5 (4.5) 5.5) (let ((l '(1.5 2.5 3.5 4.5))) (list (car l) (cadr l) (caddr l) (cadddr l) (cdddr l) (caar '((5.5))))))
(test '(#t #f #t #t #f #t) (list (char<? #\a #\b) (char>? #\a #\b) (char<=? #\a #\a) (char>=? #\é #\a) (char<? #\a #\b #\b) (char-ci=? #\a #\A)))
(test '(#\A #\a #\1 #\λ 955) (list (char-upcase #\a) (char-downcase #\A) (char-upcase #\1) (integer->char 955) (char->integer #\λ)))
(fails <range-error> (integer->char 55296))
(test '("" "ab" (#\a) "" #t #t) (list (string) (list->string '(#\a #\b)) (string->list "a") (substring "ab" 2 2) (string<? "a" "ab") (string-ci>? "B" "a")))
(test '((#t #f #f #f) (#t #f #f #f) (#t #f #f #f) (#f #t #f #f) (#f #f #t #f) (#f #f #f #t) (#f #f #f #f))
      (map (lambda (x) (list (number? x) (char? x) (string? x) (vector? x))) (list 1.5 1e300 1/2 #\a "" '#() '())))
(test '(#(a a) (1 2) #(1)) (list (let ((v (vector 1 2))) (vector-fill! v 'a) v) (vector->list '#(1 2)) (list->vector '(1))))

;; 6.4: control
(test '((5 7) (6 15) (1 2)) (list (map + '(1 2) '(4 5 6)) (map + '(1 4) '(2 5) '(3 6)) (map car '((1) (2)))))
(test '((2 b) (1 a)) (let ((seen '())) (for-each (lambda (n x) (set! seen (cons (list n x) seen))) '(1 2) '(a b c)) seen))
(fails <method-not-found-error> (map + '(1) 2))
(test '(-1 5) (list (call-with-values * -) (call-with-values (lambda () (values 4 5)) (lambda (a b) b))))
(test '(20 (1 2 3)) (list (apply + (vector->list (make-vector 20 1))) (apply apply list 1 '(2 (3)))))
(define (gather a . rest) (cons a rest))
(define (pass-on a b) (gather a b 1.5))
(test '((1) (1 2 1.5)) (list (gather 1) (pass-on 1 2)))
(fails <arg-count-error> (list (gather)))

;; 6.6: input and output
(test '(#t #f #t #t) (list (input-port? (current-input-port)) (input-port? (current-output-port)) (output-port? (current-output-port)) (char-ready? (open-input-string ""))))
(test '(a) (read (open-input-string "\xfeff;(a)")))
