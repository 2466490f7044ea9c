; A class with SIZE hundred instance variables, and a method that sets them all.
(defun names (size &aux all)
  (repeat size (repeat 100 (setq all (cons (gensym) all))))
  all)

(defun bench (size &aux variables)
  (setq variables (names size))
  (setq Wide (Class 'new))
  (Wide 'ivars variables)
  (Wide 'answer 'fill '(n) (mapcar '(lambda (name) (list 'setq name 'n)) variables))
  ((Wide 'new) 'fill size))
