; Keeps SIZE trees of 1,023 cells alive, and drops three for each that it keeps.
(defun tree (depth)
  (cond ((> depth 0) (cons (tree (- depth 1)) (tree (- depth 1))))))

(defun bench (size / kept)
  (repeat size
    (repeat 3 (tree 10))
    (setq kept (cons (tree 10) kept)))
  (length kept))
