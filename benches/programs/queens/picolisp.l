# Backtracking: counts the ways to place queens on a board.
(de safe (Row Placed)
  (let Distance 1
    (while (and Placed (<> (car Placed) Row) (<> (abs (- (car Placed) Row)) Distance))
      (inc 'Distance)
      (++ Placed))
    (not Placed)))

(de ways (Size Left Placed)
  (if (=0 Left)
    1
    (let Count 0
      (for (Row Size (gt0 Row) (dec Row))
        (when (safe Row Placed) (inc 'Count (ways Size (dec Left) (cons Row Placed)))))
      Count)))

(de work (Size) (ways Size Size NIL))
