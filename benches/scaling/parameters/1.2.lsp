; Defines and calls a function of SIZE hundred parameters, whose body uses them all.
(defun names (size &aux all)
  (repeat size (repeat 100 (setq all (cons (gensym) all))))
  all)

(defun bench (size &aux parameters)
  (setq parameters (names size))
  (setq wide (cons 'lambda (cons parameters parameters)))
  (apply wide (mapcar '(lambda (name) size) parameters)))
