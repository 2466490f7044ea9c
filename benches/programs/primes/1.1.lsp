; Integer loops with division: counts primes by trial.
(defun prime (n / d)
  (setq d 2)
  (while (&& (<= (* d d) n) (!= (% n d) 0))
    (setq d (+ d 1)))
  (> (* d d) n))

(defun bench (size / n count)
  (setq count 0)
  (setq n 2)
  (while (< n size)
    (cond ((prime n) (setq count (+ count 1))))
    (setq n (+ n 1)))
  count)
