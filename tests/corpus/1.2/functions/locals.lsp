; Locals start as nil and are restored.
(setq b 'outer)
(defun f (a &aux b c) (print (list a b c)) (setq b a))
(f 1)
b
(f 1 2)
