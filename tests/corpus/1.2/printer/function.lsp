; A function prints as the list it is.
(defun f (a b &aux c) (setq c 'x) "text" (+ a b))
f
