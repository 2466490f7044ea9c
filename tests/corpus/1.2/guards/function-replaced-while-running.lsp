; A running function finishes its old body.
(defun f () (defun f () 'new) (gc) (list 'old (f)))
(f)
(f)
