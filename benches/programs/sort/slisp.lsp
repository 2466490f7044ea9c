; Merge sort of a linked list of pseudo-random numbers.
(defun scrambled (n)
  (let (seed items)
    (setq seed 1)
    (while (gt n 0)
      (setq seed (rem (+ (* seed 7) 3) 4001))
      (setq items (cons seed items))
      (setq n (- n 1)))
    items))

(defun merged (a b)
  (let (taken)
    (while (and a b)
      (cond ((lt (car b) (car a)) (setq taken (cons (car b) taken)) (setq b (cdr b)))
            (t (setq taken (cons (car a) taken)) (setq a (cdr a)))))
    (cond (b (setq a b)))
    (while taken
      (setq a (cons (car taken) a))
      (setq taken (cdr taken)))
    a))

(defun sorted (items)
  (let (left right other)
    (cond ((not (cdr items)) items)
          (t (while items
               (setq other (cons (car items) left))
               (setq left right)
               (setq right other)
               (setq items (cdr items)))
             (merged (sorted left) (sorted right))))))

(defun bench (size)
  (let (items sum)
    (setq sum 0)
    (setq items (sorted (scrambled size)))
    (while items
      (setq sum (rem (+ sum sum (car items)) 9973))
      (setq items (cdr items)))
    sum))
