; Looks at `*oblist*`, which must then be kept in order, and interns SIZE hundred names.
(defun bench (size &aux count i)
  (length *oblist*)
  (setq count 0)
  (repeat size
    (setq i 0)
    (repeat 100 (implode (append (explode i) '(97) (explode count))) (setq i (+ i 1)))
    (setq count (+ count 1)))
  count)
