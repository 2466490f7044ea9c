; Keeps SIZE thousand cons cells alive, in one list, and then counts them.
(defun bench (size / cells thousands)
  (repeat size (repeat 1000 (setq cells (cons size cells))))
  (setq thousands 0)
  (while cells
    (repeat 1000 (setq cells (cdr cells)))
    (setq thousands (+ thousands 1)))
  thousands)
