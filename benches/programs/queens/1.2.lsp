; Backtracking: counts the ways to place queens on a board.
(defun safe (row placed &aux distance)
  (setq distance 1)
  (while (and placed (/= (car placed) row) (/= (abs (- (car placed) row)) distance))
    (setq distance (+ distance 1))
    (setq placed (cdr placed)))
  (null placed))

(defun ways (size left placed &aux row count)
  (cond ((= left 0) 1)
        (t (setq count 0)
           (setq row size)
           (while (> row 0)
             (cond ((safe row placed)
                    (setq count (+ count (ways size (- left 1) (cons row placed))))))
             (setq row (- row 1)))
           count)))

(defun bench (size) (ways size size nil))
