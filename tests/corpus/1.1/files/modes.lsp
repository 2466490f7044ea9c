; Which modes open a file.
;: file IN.TXT
;| text
(defun try (mode / f) (setq f (fopen "in.txt" mode)) (if f ((fclose f) 'opens)))
(list (try "r") (try "r+") (try "rb") (try "R") (try "x") (try "") (try "w+"))
