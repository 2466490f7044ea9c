; let binds names and restores them.
(setq a 'outer)
(let ((a 1) b (c (+ 1 2))) (list a b c))
a
(let () 1)
(let ((a 1)))
