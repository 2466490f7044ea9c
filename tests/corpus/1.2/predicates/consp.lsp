; consp is false of the empty list.
(list (consp '(1)) (consp '(1 . 2)) (consp nil) (consp 'a))
