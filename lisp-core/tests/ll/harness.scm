;;; (test [NAME] EXPECTED FORM) compares with equal?. (fails TYPE FORM) wants an error of that type.
;;; Each failure prints a line that begins with FAIL, and (test-end) prints the counts.

(define tests-run 0)
(define tests-passed 0)

(define (judge form expected found)
  (set! tests-run (+ tests-run 1))
  (if (equal? expected found)
      (set! tests-passed (+ tests-passed 1))
      (for-each display (list "FAIL " form " gave " found ", not " expected "\n"))))

(define (attempt thunk)
  (catch <error> (lambda (escape) (thunk))))

;; The form goes through eval, so that a syntax error fails one test and not the file.
(define-macro (test . parts)
  (let ((form (car (reverse parts))) (expected (cadr (reverse parts))))
    `(judge ',form ,expected (attempt (lambda () (eval ',form))))))

(define-macro (fails type form)
  `(judge ',form ,type (get-type (attempt (lambda () (eval ',form))))))

(define (test-begin . name) #f)

(define (test-end)
  (for-each display (list tests-passed " of " tests-run " passed\n")))
