; Symbolic differentiation, driven by rules on property lists.  For XLISP 1.2:
;
;   xlisp80 run --dialect 1.2 examples/deriv.lsp
;   > (deriv '(* x (sin x)) 'x)

(defun deriv (form var)
  (cond ((eq form var) 1)
        ((atom form) 0)
        (t (apply (get (car form) 'rule) (cdr form)))))

; Scope is dynamic, so a rule need not pass "var" along.
(defun d (form) (deriv form var))

; An ndefun gets its arguments unevaluated.
(ndefun defrule (operator &rest definition)
  (putprop operator (cons 'lambda definition) 'rule)
  operator)

(defrule + (u v) (sum (d u) (d v)))
(defrule * (u v) (sum (product (d u) v) (product u (d v))))
(defrule expt (u n) (product (product n (power u (1- n))) (d u)))
(defrule sin (u) (product (list 'cos u) (d u)))
(defrule cos (u) (product (product -1 (list 'sin u)) (d u)))

; These build a form and simplify it as they go.
(defun sum (a b)
  (cond ((eq a 0) b)
        ((eq b 0) a)
        ((and (numberp a) (numberp b)) (+ a b))
        ((equal a b) (product 2 a))
        (t (list '+ a b))))

(defun product (a b)
  (cond ((or (eq a 0) (eq b 0)) 0)
        ((eq a 1) b)
        ((eq b 1) a)
        ((and (numberp a) (numberp b)) (* a b))
        ((numberp b) (product b a))
        (t (list '* a b))))

(defun power (base n)
  (cond ((eq n 0) 1)
        ((eq n 1) base)
        (t (list 'expt base n))))

(defun show (form)
  (princ "d/dx ")
  (prin1 form)
  (princ " = ")
  (print (deriv form 'x)))

(mapcar show '((* x x) (+ (expt x 3) (* 5 x)) (sin (* 2 x))))
