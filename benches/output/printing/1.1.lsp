; Prints short lines of a number, a word and another number.
(defun bench (size / i)
  (setq i 0)
  (while (< i size)
    (princ i " squared is " (% (* (% i 181) (% i 181)) 9973) "\n")
    (setq i (+ i 1)))
  i)
