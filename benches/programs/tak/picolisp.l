# Calls with three arguments: Takeuchi's function.
(de tak (X Y Z)
  (if (< Y X)
    (tak (tak (dec X) Y Z) (tak (dec Y) Z X) (tak (dec Z) X Y))
    Z))

(de work (Size) (tak (* 3 Size) (* 2 Size) Size))
