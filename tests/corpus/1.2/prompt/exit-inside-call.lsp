; exit works from any depth.
(defun quit (x) (princ "bye") (exit) (princ "no"))
(list (quit 1))
