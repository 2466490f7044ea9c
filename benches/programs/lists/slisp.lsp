; Builds, filters, reverses and walks linked lists.
(defun iota (n)
  (let (items)
    (while (gt n 0)
      (setq items (cons n items))
      (setq n (- n 1)))
    items))

(defun odd_ones (items)
  (let (kept)
    (while items
      (cond ((eq (rem (car items) 2) 1) (setq kept (cons (car items) kept))))
      (setq items (cdr items)))
    (reverse kept)))

(defun checksum (items)
  (let (sum)
    (setq sum 0)
    (while items
      (setq sum (rem (+ sum sum (car items)) 9973))
      (setq items (cdr items)))
    sum))

(defun bench (size)
  (let (items)
    (setq items (iota size))
    (+ (checksum items) (checksum (odd_ones items)) (length items))))
