; Integer loops with division: counts primes by trial.
(defun prime (n &aux d)
  (setq d 2)
  (while (and (<= (* d d) n) (/= (rem n d) 0))
    (setq d (+ d 1)))
  (> (* d d) n))

(defun bench (size &aux n count)
  (setq count 0)
  (setq n 2)
  (while (< n size)
    (cond ((prime n) (setq count (+ count 1))))
    (setq n (+ n 1)))
  count)
