; A recursive function is replaced on the way down.
(defun f (n) (cond ((eq n 2) (defun f (n) (list 'new n)))) (cons n (f (- n 1))))
(f 4)
