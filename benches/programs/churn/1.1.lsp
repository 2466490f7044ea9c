; Collector churn: builds and drops binary trees while a larger one stays alive.
(defun tree (depth)
  (cond ((> depth 0) (cons (tree (- depth 1)) (tree (- depth 1))))))

(defun nodes (node)
  (cond (node (+ 1 (nodes (car node)) (nodes (cdr node))))
        (t 0)))

(defun bench (size / kept sum)
  (setq kept (tree size))
  (setq sum 0)
  (repeat 20 (setq sum (% (+ sum (nodes (tree (- size 2)))) 9973)))
  (+ sum (nodes kept)))
