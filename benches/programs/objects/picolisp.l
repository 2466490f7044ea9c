# Makes short-lived objects: each sum of two points is a new point.
(class +Point)
(dm T (A B) (=: x A) (=: y B))
(dm across> () (: x))
(dm down> () (: y))
(dm plus> (Other)
  (makePoint (% (+ (: x) (across> Other)) 9973) (% (+ (: y) (down> Other)) 9973)))

(de makePoint (A B) (new '(+Point) A B))

(de work (Size)
  (let At (makePoint 0 0)
    (for (N Size (gt0 N) (dec N)) (setq At (plus> At (makePoint N 3))))
    (+ (across> At) (down> At))))
