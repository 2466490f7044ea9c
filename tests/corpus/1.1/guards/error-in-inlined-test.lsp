; An error inside the test of a loop.
(defun walk (l / n) (setq n 0) (while (! (null (cdr l))) (setq n (+ n (car l))) (setq l (cdr l))) n)
(walk '(1 2 3))
(walk '(1 x 3))
(walk '(1 2 . 3))
