# Integer loops: a checksum over a square of products.
(de work (Size)
  (let Sum 0
    (for (I 0 (< I Size) (inc I))
      (for (J 0 (< J Size) (inc J))
        (setq Sum (+ Sum (* I J) 1))
        (when (> Sum 9999) (setq Sum (% Sum 9973)))))
    Sum))
