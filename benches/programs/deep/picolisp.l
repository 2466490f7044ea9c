# Deep calls: two functions that call each other, never in tail position.
(de down (N)
  (if (=0 N) 0 (+ (across (dec N) 2) 1)))

(de across (N Step)
  (if (=0 N) 0 (+ (down (dec N)) Step)))

(de work (Size) (down Size))
