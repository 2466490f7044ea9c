; A function that is redefined on every turn of a long loop.
(defun use (n) (+ 1 (step n)))
(setq total 0)
(setq i 0)
(while (< i 90) (setq step (list '(n) (list '+ 'n i))) (set (if (& i 1) ('use) ('other)) use) (setq total (use total)) (setq i (+ i 1)))
total
