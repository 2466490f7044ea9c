; N queens on a chessboard, none attacking another.  For XLISP 1.1:
;
;   xlisp80 run examples/queens.lsp
;   > (queens 8)
;
; A position is the list of the queens' columns, latest row first.

(defun queens (size / solution)
  (setq solution (extend nil))
  (if solution
    ((foreach column solution (draw-row column)))
    ((princ "There is no solution.\n")))
  solution)

; The first full position that grows out of this one, or nil.
(defun extend (position / column found)
  (cond ((== (length position) size) position)
        (t (setq column 1)
           (while (&& (null found) (<= column size))
             (if (safe column position)
               ((setq found (extend (cons column position)))))
             (setq column (+ column 1)))
           found)))

(defun safe (column position / distance)
  (setq distance 1)
  (while (&& position (! (attacks (abs (- column (car position))) distance)))
    (setq position (cdr position))
    (setq distance (+ distance 1)))
  (null position))

(defun attacks (across down)
  (|| (== across 0) (== across down)))

(defun draw-row (column)
  (repeat (- column 1) (princ " ."))
  (princ " Q")
  (repeat (- size column) (princ " ."))
  (princ "\n"))

(queens 5)
