; defun sets the nearest binding of the name.
(defun outer (inner) (defun inner () 1) (defun kept () 2) (inner))
(outer nil)
(kept)
(inner)
