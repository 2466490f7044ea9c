; Macros by hand: each call builds a new form and evaluates it. It counts the numbers that divide by their digits' sum.
(ndefun for (variable from to &rest body)
  (eval (list 'progn (list 'setq variable from)
    (cons 'while (cons (list '<= variable to) (append body (list (list 'incr variable))))))))

(ndefun until (test &rest body) (eval (cons 'while (cons (list 'not test) body))))
(ndefun when (test &rest forms) (eval (list 'cond (cons test forms))))
(ndefun incr (place) (eval (list 'setq place (list '1+ place))))
(ndefun add (place amount) (eval (list 'setq place (list '+ place amount))))

(defun digit-sum (n &aux sum)
  (setq sum 0)
  (until (= n 0)
    (add sum (rem n 10))
    (setq n (/ n 10)))
  sum)

(defun bench (size &aux i found)
  (setq found 0)
  (for i 1 size (when (= (rem i (digit-sum i)) 0) (incr found)))
  found)
