# Shallow calls: the doubly recursive Fibonacci function.
(de fib (N)
  (if (< N 2) N (+ (fib (- N 1)) (fib (- N 2)))))

(de work (Size) (fib Size))
