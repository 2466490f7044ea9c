; defun wants a symbol and a list.
(defun)
(defun f)
(defun 1 () 1)
(defun f x 1)
(defun nil () 1)
