; Defines a function afresh, with a loop in it, before each call.
(defun bench (size &aux sum)
  (setq sum 0)
  (while (> size 0)
    (eval (list 'defun 'step '(n) (list 'repeat 200 (list 'setq 'n (list 'rem (list '+ 'n size) 9973)))))
    (setq sum (step sum))
    (setq size (1- size)))
  sum)
