
; SLisp has none of these three.
(defun rem (a b) (- a (* b (/ a b))))
(defun abs (n) (if (lt n 0) (- n) n))
(defun reverse (items)
  (let (reversed)
    (while items
      (setq reversed (cons (car items) reversed))
      (setq items (cdr items)))
    reversed))

(let ((left ROUNDS))
  (print (while (gt left 0) (setq left (- left 1)) (bench SIZE))))
