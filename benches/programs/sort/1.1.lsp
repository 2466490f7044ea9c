; Merge sort of a linked list of pseudo-random numbers.
(defun scrambled (n / seed items)
  (setq seed 1)
  (while (> n 0)
    (setq seed (% (+ (* seed 7) 3) 4001))
    (setq items (cons seed items))
    (setq n (- n 1)))
  items)

(defun merged (a b / taken)
  (while (&& a b)
    (cond ((< (car b) (car a)) (setq taken (cons (car b) taken)) (setq b (cdr b)))
          (t (setq taken (cons (car a) taken)) (setq a (cdr a)))))
  (cond (b (setq a b)))
  (while taken
    (setq a (cons (car taken) a))
    (setq taken (cdr taken)))
  a)

(defun sorted (items / left right other)
  (cond ((null (cdr items)) items)
        (t (while items
             (setq other (cons (car items) left))
             (setq left right)
             (setq right other)
             (setq items (cdr items)))
           (merged (sorted left) (sorted right)))))

(defun bench (size / sum)
  (setq sum 0)
  (foreach item (sorted (scrambled size))
    (setq sum (% (+ sum sum item) 9973)))
  sum)
