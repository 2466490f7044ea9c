; A `let` of SIZE hundred variables, whose body uses them all.
(defun names (size &aux all)
  (repeat size (repeat 100 (setq all (cons (gensym) all))))
  all)

(defun bench (size &aux variables bindings)
  (setq variables (names size))
  (setq bindings (mapcar '(lambda (name) (list name size)) variables))
  (setq wide (list 'lambda '() (cons 'let (cons bindings variables))))
  (wide))
