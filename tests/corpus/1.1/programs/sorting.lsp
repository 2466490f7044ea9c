; Random numbers, sorting, and a beginner's slips.
(setq seed 1)
(defun rand (n) (setq seed (+ (* seed 25173) 13849)) (% (abs (/ seed 4)) n))
(defun sort (l) (cond ((null l) nil) (t (ins (car l) (sort (cdr l))))))
(defun ins (x l) (cond ((null l) (list x)) ((< x (car l)) (cons x l)) (t (cons (car l) (ins x (cdr l))))))
(setq l nil) (repeat 9 (setq l (cons (rand 1000) l)))
(sort l)
(sort '("pear" "Apple" "fig"))
(sort '(pear apple fig))
(defun fact (n) (if (== n 0) (1) ((* n (fact (- n 1))))))
(foreach n '(7 8 9 17) (print (fact n) '/))
(/ -32768 -1) (% -32768 -1) (abs -32768) (itoa -32768) (- -32768 1) (% -7 2) (% 7 -2) (/ -32768 2) (min -32768 32767) (max -30000 30000)
(DEFUN F (X) X)
(defun f (x) x))
(f 1 2) x
x
