; Builds, filters, reverses and walks linked lists.
(defun iota (n &aux items)
  (while (> n 0)
    (setq items (cons n items))
    (setq n (- n 1)))
  items)

(defun odd-ones (items &aux kept)
  (while items
    (cond ((= (rem (car items) 2) 1) (setq kept (cons (car items) kept))))
    (setq items (cdr items)))
  (reverse kept))

(defun checksum (items &aux sum)
  (setq sum 0)
  (while items
    (setq sum (rem (+ sum sum (car items)) 9973))
    (setq items (cdr items)))
  sum)

(defun bench (size &aux items)
  (setq items (iota size))
  (+ (checksum items) (checksum (odd-ones items)) (length items)))
