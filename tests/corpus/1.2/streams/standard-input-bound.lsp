; An error drops a line of the standard input as it is bound, and leaves the typed line.
(setq s (list nil))
(princ "abc\ndef\nghi\njkl\n" s)
(defun fails (*standard-input*) (car 5))
(fails s) (+ 1 2)
(readline s)
(let ((*standard-input* s)) (car 5)) (+ 3 4)
(readline s)
;: file LINES.TXT
;|one
;|two
(setq f (openi "lines.txt"))
(fails f) (+ 5 6)
(readline f)
(fails *standard-input*) (+ 7 8)
