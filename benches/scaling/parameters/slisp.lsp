; Defines and calls a function of SIZE hundred parameters, whose body uses them all.
(defun names (size)
  (let ((all '(v)) (count 1))
    (while (lt count (* size 100))
      (setq all (cons (intern (spelling count)) all))
      (setq count (+ count 1)))
    all))

(defun spelling (n)
  (if (eq n 0) "v"
    (let ((letters '("a" "b" "c" "d")) (skip (rem n 4)))
      (while (gt skip 0) (setq letters (cdr letters)) (setq skip (- skip 1)))
      (concat (spelling (/ n 4)) (car letters)))))

(defun bench (size)
  (let ((parameters (names size)) (arguments nil))
    (eval `(defun wide ,parameters ,@parameters))
    (while parameters (setq arguments (cons size arguments)) (setq parameters (cdr parameters)))
    (eval (cons 'wide arguments))))
