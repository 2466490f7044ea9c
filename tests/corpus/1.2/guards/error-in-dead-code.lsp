; A malformed form is no error until it runs.
(defun f (n) (cond ((eq n 1) (car)) ((eq n 2) (setq 1 2)) ((eq n 3) (quote)) ((eq n 4) (cons 1 2 (print 3))) (t 'fine)))
(f 0)
(f 1)
(f 2)
(f 3)
(f 4)
