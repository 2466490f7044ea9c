; Defines and calls a function of SIZE hundred parameters, whose body uses them all.
(defun names (size / all i)
  (repeat size
    (setq i 0)
    (repeat 100
      (setq all (cons (read (strcat "v" (itoa size) "-" (itoa i))) all))
      (setq i (+ i 1)))
    (setq size (- size 1)))
  all)

(defun bench (size / parameters arguments)
  (setq parameters (names size))
  (repeat size (repeat 100 (setq arguments (cons size arguments))))
  (setq wide (cons parameters parameters))
  (eval (cons 'wide arguments)))
