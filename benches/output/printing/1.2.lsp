; Prints short lines of a number, a word and another number.
(defun bench (size &aux i)
  (setq i 0)
  (while (< i size)
    (princ i)
    (princ " squared is ")
    (print (rem (* (rem i 181) (rem i 181)) 9973))
    (setq i (+ i 1)))
  i)
