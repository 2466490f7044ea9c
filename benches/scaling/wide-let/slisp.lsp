; A `let` of SIZE hundred variables, whose body uses them all.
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
  (let ((variables (names size)) (bindings nil))
    (let ((rest variables))
      (while rest (setq bindings (cons (list (car rest) size) bindings)) (setq rest (cdr rest))))
    (eval `(defun wide () (let ,bindings ,@variables)))
    (wide)))
