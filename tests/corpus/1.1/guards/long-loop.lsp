; A loop that outlasts many collections and polls, with a function that changes half way.
(defun pair (n) (cons n n))
(setq total 0)
(repeat 1200 (setq total (+ total 1 (length (list (pair total))))) (if (== total 1200) ((defun pair (n) (princ "new") (setq pair list)))) total)
