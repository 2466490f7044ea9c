# Merge sort of a linked list of pseudo-random numbers.
(de scrambled (N)
  (let (Seed 1  Items NIL)
    (do N (push 'Items (setq Seed (% (+ (* Seed 7) 3) 4001))))
    Items))

(de merged (A B)
  (let Taken NIL
    (while (and A B)
      (push 'Taken (if (< (car B) (car A)) (++ B) (++ A))))
    (when B (setq A B))
    (for Item Taken (push 'A Item))
    A))

(de sorted (Items)
  (ifn (cdr Items)
    Items
    (let (Left NIL  Right NIL  Other NIL)
      (for Item Items (setq Other (cons Item Left)  Left Right  Right Other))
      (merged (sorted Left) (sorted Right)))))

(de work (Size)
  (let Sum 0
    (for Item (sorted (scrambled Size)) (setq Sum (% (+ Sum Sum Item) 9973)))
    Sum))
