; Builds a new form for each eval.
(defun bench (size &aux sum)
  (setq sum 0)
  (while (> size 0)
    (eval (list 'setq 'sum (list 'rem (list '+ 'sum size) 9973)))
    (setq size (1- size)))
  sum)
