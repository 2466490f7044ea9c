; eval and set reach a function's parameters.
(defun f (a) (set 'a (+ (eval 'a) 1)) (eval '(setq a (* a 2))) a)
(f 3)
