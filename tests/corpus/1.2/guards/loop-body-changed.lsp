; A loop changes a form in its own body.
(setq step '(setq n (+ n 1)))
(setq f (list 'lambda '(n) (list 'repeat 4 step '(if (> n 1) (rplaca (cddr (nth 2 step)) 100))) 'n))
(f 0)
