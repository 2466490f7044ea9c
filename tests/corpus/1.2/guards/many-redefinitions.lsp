; A function that is changed on every turn of a long loop.
(defun step (n) (+ n 0))
(setq total 0)
(setq i 0)
(while (< i 90) (rplaca (cddr (car (last step))) i) (setq total (step total)) (setq i (1+ i)))
total
