; A function built at run time.
(defun adder (n) (list 'lambda '(x) (list '+ 'x n)))
(setq add5 (adder 5))
(list (add5 1) ((adder -1) 1))
