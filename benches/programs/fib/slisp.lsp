; Shallow calls: the doubly recursive Fibonacci function.
(defun fib (n)
  (cond ((lt n 2) n)
        (t (+ (fib (- n 1)) (fib (- n 2))))))

(defun bench (size) (fib size))
