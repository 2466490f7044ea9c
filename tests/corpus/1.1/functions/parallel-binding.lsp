; Every argument is evaluated before any is bound.
(setq a 1)
(setq b 2)
(defun f (a b) (list a b))
(f b a)
