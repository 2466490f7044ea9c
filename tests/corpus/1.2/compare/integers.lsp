; The six comparisons.
(defun all (a b) (list (< a b) (<= a b) (= a b) (/= a b) (>= a b) (> a b)))
(all 1 2)
(all 2 2)
(all 2 -1)
