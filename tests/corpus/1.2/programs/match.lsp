; A pattern matcher, and a top level of the user's own.
(defun match (p d) (cond ((and (null p) (null d)) t) ((or (null p) (null d)) nil)
  ((or (eq (car p) '?) (equal (car p) (car d))) (match (cdr p) (cdr d)))
  ((eq (car p) '*) (or (match (cdr p) (cdr d)) (match p (cdr d))))
  ((= (car (explode (car p))) 62) (set (implode (cdr (explode (car p)))) (car d)) (match (cdr p) (cdr d)))))
(match '(* is >what) '(my dog is old))
what
(cond ((member 'b '(a b))))
(mapcar (lambda (x) x) '(1))
(setq q (cons nil nil))
(write-char 1000 q) (write-char -5 q) (read-char q) q
(length *oblist*)
(let ((a 1) (b a)) b)
a
(setq *tracenable* nil) (car 5)
(defun loop () (print (eval (read))) (loop))
(loop)
(+ 1 2)
(oops)
