; A function sees the bindings of its caller.
(setq x 'global)
(defun peek () x)
(defun with (x) (peek))
(list (with 'bound) (peek))
