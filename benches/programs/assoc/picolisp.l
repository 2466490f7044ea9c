# Fills an association list, and searches it for keys that are there and keys that are not.
(de lookup (Key Pairs)
  (while (and Pairs (<> (caar Pairs) Key)) (++ Pairs))
  (car Pairs))

(de work (Size)
  (let (Pairs NIL  Sum 0)
    (for (I 0 (< I Size) (inc I)) (push 'Pairs (cons (* I 3) I)))
    (for (I Size (gt0 I) (dec I))
      (let? Found (lookup (* I 2) Pairs)
        (setq Sum (% (+ Sum (cdr Found)) 9973))))
    Sum))
