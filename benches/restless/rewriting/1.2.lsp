; Changes a constant inside a small function after every hundred calls of it.
(defun scale (n) (rem (* n 1) 997))

(defun batch (&aux n sum)
  (setq sum 0)
  (setq n 0)
  (repeat 100 (setq sum (rem (+ sum (scale (setq n (1+ n)))) 9973))))

(defun bench (size &aux sum)
  (setq sum 0)
  (while (> size 0)
    (rplaca (cddr (cadr (car (cddr scale)))) (rem size 300))
    (setq sum (rem (+ sum (batch)) 9973))
    (setq size (1- size)))
  sum)
