# Collector churn: builds and drops binary trees while a larger one stays alive.
(de grow (Depth)
  (and (gt0 Depth) (cons (grow (dec Depth)) (grow (dec Depth)))))

(de nodes (Node)
  (if Node (+ 1 (nodes (car Node)) (nodes (cdr Node))) 0))

(de work (Size)
  (let (Kept (grow Size)  Sum 0)
    (do 20 (setq Sum (% (+ Sum (nodes (grow (- Size 2)))) 9973)))
    (+ Sum (nodes Kept))))
