; Builds, filters, reverses and walks linked lists.
(defun iota (n / items)
  (while (> n 0)
    (setq items (cons n items))
    (setq n (- n 1)))
  items)

(defun odd-ones (items / kept)
  (foreach item items
    (cond ((== (% item 2) 1) (setq kept (cons item kept)))))
  (reverse kept))

(defun checksum (items / sum)
  (setq sum 0)
  (while items
    (setq sum (% (+ sum sum (car items)) 9973))
    (setq items (cdr items)))
  sum)

(defun bench (size / items)
  (setq items (iota size))
  (+ (checksum items) (checksum (odd-ones items)) (length items)))
