; Collector churn: builds and drops binary trees while a larger one stays alive.
(defun tree (depth)
  (cond ((gt depth 0) (cons (tree (- depth 1)) (tree (- depth 1))))))

(defun nodes (node)
  (cond (node (+ 1 (nodes (car node)) (nodes (cdr node))))
        (t 0)))

(defun bench (size)
  (let (kept sum (left 20))
    (setq kept (tree size))
    (setq sum 0)
    (while (gt left 0)
      (setq left (- left 1))
      (setq sum (rem (+ sum (nodes (tree (- size 2)))) 9973)))
    (+ sum (nodes kept))))
