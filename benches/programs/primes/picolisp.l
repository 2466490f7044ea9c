# Integer loops with division: counts primes by trial.
(de prime (N)
  (let D 2
    (while (and (<= (* D D) N) (n0 (% N D))) (inc 'D))
    (> (* D D) N)))

(de work (Size)
  (let Count 0
    (for (N 2 (< N Size) (inc N))
      (when (prime N) (inc 'Count)))
    Count))
