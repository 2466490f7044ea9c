; A conversation that reads its sentences from the console.
(defun member (x l) (cond ((null l) nil) ((eq x (car l)) l) (t (member x (cdr l)))))
(defun assoc (x l / r)
   (foreach p l (if (&& (null r) (eq (car p) x)) ((setq r p))))
   r)
(defun mapcar (f l / r) (foreach e l (setq r (cons (f e) r))) (reverse r))
(defun swap (w / p) (if (setq p (assoc w '((i you) (my your) (am are)))) ((nth 2 p)) (w)))
(defun talk (/ s)
  (while (listp (setq s (read)))
     (princ "why do you say " (mapcar swap s) "?\n"))
  'bye)
(talk)
(i am sad)
(my dog
  ate my disk)
stop
(mapcar '((x) (* x x x)) '(10 20 30 40))
(mapcar car '((a) (b) c))
f l r e
