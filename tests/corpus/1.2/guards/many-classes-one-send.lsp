; One send meets several classes and selectors.
(defun make (n) (((Class 'new) 'answer 'm '() (list n)) 'new))
(defun ask (o s) (o s))
(setq a (make 1))
(setq b (make 2))
(list (ask a 'm) (ask b 'm) (ask a 'm) (type (ask a 'class)) (ask (make 3) 'm))
