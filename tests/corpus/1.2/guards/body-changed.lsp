; rplaca changes a function that has run.
(defun f (a) (+ a 1))
(repeat 30 (f 5))
(rplaca (nth 2 f) '-)
(f 5)
(rplaca (cddr (nth 2 f)) 3)
(f 5)
