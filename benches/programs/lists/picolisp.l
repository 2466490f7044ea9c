# Builds, filters, reverses and walks linked lists.
(de iota (N)
  (let Items NIL
    (while (gt0 N) (push 'Items N) (dec 'N))
    Items))

(de oddOnes (Items)
  (let Kept NIL
    (for Item Items (when (=1 (% Item 2)) (push 'Kept Item)))
    (reverse Kept)))

(de checksum (Items)
  (let Sum 0
    (for Item Items (setq Sum (% (+ Sum Sum Item) 9973)))
    Sum))

(de work (Size)
  (let Items (iota Size)
    (+ (checksum Items) (checksum (oddOnes Items)) (length Items))))
