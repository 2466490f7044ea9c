; A compiler for a small Algol, and the stack machine that runs what it makes. Each stage is driven by
; properties of the words that it meets: tokens -> tree -> simpler tree -> code -> linked code -> run.

; ---- Control forms

(ndefun push (item place) (set place (cons (eval item) (eval place))))

(ndefun pop (place &aux popped)
  (setq popped (eval place))
  (set place (cdr popped))
  (car popped))

(ndefun when (test &rest forms)
  (cond ((eval test) (eval (cons 'progn forms)))))

(ndefun selectq (key &rest clauses)
  (setq key (eval key))
  (while (and (cdr clauses) (not (eq key (caar clauses))))
    (setq clauses (cdr clauses)))
  (eval (cons 'progn (cdar clauses))))

(ndefun defmethod (name property parameters &rest body)
  (putprop name (cons 'lambda (cons parameters body)) property))

(defun third (items) (car (cddr items)))
(defun fourth (items) (cadr (cddr items)))

; ---- Operators: each has a binding power, and a function that does its work.

(defun defoperator (name power function)
  (putprop name power 'power)
  (putprop name function 'function))

(defoperator 'less 1 '(lambda (a b) (if (< a b) 1 0)))
(defoperator 'is 1 '(lambda (a b) (if (= a b) 1 0)))
(defoperator 'plus 2 '(lambda (a b) (+ a b)))
(defoperator 'minus 2 '(lambda (a b) (- a b)))
(defoperator 'times 3 '(lambda (a b) (* a b)))
(defoperator 'mod 3 '(lambda (a b) (rem a b)))

; ---- The parser reads from the variable tokens.

(defun next-token () (pop tokens))

(defun expect (word)
  (when (not (eq (next-token) word))
    (print (list 'expected word))
    (exit)))

(defun power-ahead ()
  (or (and tokens (symbolp (car tokens)) (get (car tokens) 'power))
      0))

(defun parse-operand (&aux token inner)
  (setq token (next-token))
  (cond ((eq token 'open)
         (setq inner (parse-expression 0))
         (expect 'close)
         inner)
        (t token)))

(defun parse-expression (floor &aux left operator)
  (setq left (parse-operand))
  (while (> (power-ahead) floor)
    (setq operator (next-token))
    (setq left (list operator left (parse-expression (get operator 'power)))))
  left)

(defun parse-statement (&aux word parser)
  (setq word (next-token))
  (cond ((setq parser (get word 'parser)) (funcall parser))
        (t (expect 'gets)
           (list 'gets word (parse-expression 0)))))

(defmethod begin parser (&aux statements)
  (while (not (eq (car tokens) 'end))
    (push (parse-statement) statements))
  (next-token)
  (cons 'begin (reverse statements)))

(defmethod while parser (&aux condition)
  (setq condition (parse-expression 0))
  (expect 'do)
  (list 'while condition (parse-statement)))

(defmethod if parser (&aux condition consequent)
  (setq condition (parse-expression 0))
  (expect 'then)
  (setq consequent (parse-statement))
  (cond ((eq (car tokens) 'else)
         (next-token)
         (list 'if condition consequent (parse-statement)))
        (t (list 'if condition consequent '(begin)))))

(defun parse (tokens) (parse-statement))

; ---- The simplifier folds constants, and drops operands that change nothing.

(defun simplify (tree)
  (cond ((atom tree) tree)
        ((get (car tree) 'function)
         (simplify-operation (car tree) (simplify (cadr tree)) (simplify (third tree))))
        (t (cons (car tree) (mapcar 'simplify (cdr tree))))))

(defun simplify-operation (operator left right)
  (cond ((and (numberp left) (numberp right))
         (funcall (get operator 'function) left right))
        ((selectq operator
           (plus (cond ((eq left 0) right) ((eq right 0) left)))
           (minus (cond ((eq right 0) left)))
           (times (cond ((eq left 1) right) ((eq right 1) left)))
           (t nil))
         (if (or (eq left 0) (eq left 1)) right left))
        (t (list operator left right))))

; ---- The generator adds to the variable code, last instruction first.

(defun emit (operation operand) (push (cons operation operand) code))

(defun new-label () (setq labels (1+ labels)))

(defun generate (tree)
  (cond ((numberp tree) (emit 'constant tree))
        ((symbolp tree) (emit 'fetch tree))
        ((get (car tree) 'generator) (apply (get (car tree) 'generator) (list tree)))
        (t (generate (cadr tree))
           (generate (third tree))
           (emit 'operate (get (car tree) 'function)))))

(defmethod begin generator (tree) (mapcar 'generate (cdr tree)))

(defmethod gets generator (tree)
  (generate (third tree))
  (emit 'store (cadr tree)))

(defmethod while generator (tree &aux top end)
  (setq top (new-label))
  (setq end (new-label))
  (emit 'label top)
  (generate (cadr tree))
  (emit 'unless end)
  (generate (third tree))
  (emit 'jump top)
  (emit 'label end))

(defmethod if generator (tree &aux other end)
  (setq other (new-label))
  (setq end (new-label))
  (generate (cadr tree))
  (emit 'unless other)
  (generate (third tree))
  (emit 'jump end)
  (emit 'label other)
  (generate (fourth tree))
  (emit 'label end))

; ---- The linker drops the labels, and points each jump at the rest of the program.

(defun link (code &aux program places jumps instruction)
  (while code
    (setq instruction (pop code))
    (selectq (car instruction)
      (label (push (cons (cdr instruction) program) places))
      (jump (push instruction jumps) (push instruction program))
      (unless (push instruction jumps) (push instruction program))
      (t (push instruction program))))
  (mapcar '(lambda (jump) (rplacd jump (cdr (assoc (cdr jump) places)))) jumps)
  program)

(defun compile (source &aux code labels)
  (setq labels 0)
  (generate (simplify (parse source)))
  (link code))

; ---- The machine has the variables program and stack.

(defmethod constant action (number) (push number stack))
(defmethod fetch action (name) (push (get name 'value) stack))
(defmethod store action (name) (putprop name (pop stack) 'value))
(defmethod jump action (target) (setq program target))

(defmethod unless action (target)
  (when (= (pop stack) 0) (setq program target)))

(defmethod operate action (function &aux right)
  (setq right (pop stack))
  (push (funcall function (pop stack) right) stack))

(defun run (program &aux stack instruction)
  (while program
    (setq instruction (pop program))
    (funcall (get (car instruction) 'action) (cdr instruction))))

; ---- The program that is compiled sums the greatest common divisors of some numbers.

(setq source
  '(begin
     total gets 2 minus 2
     n gets 1 times 1
     while n less limit plus 0 do
       begin
         a gets n times open 2 plus 1 close
         b gets open 6 times 7 close times 1
         while 0 less b do
           begin
             r gets a mod b
             a gets b
             b gets r
           end
         if a is 3 then total gets total plus 1
         else if a mod 2 is 0 then total gets open total plus a times 2 close mod 9973
         n gets n plus 1
       end
   end))

(defun bench (size)
  (putprop 'limit size 'value)
  (run (compile source))
  (get 'total 'value))
