; The unbound marker passed to a function.
(defun f (x) (list x))
(f '*unbound*)
(let ((y '*unbound*)) (boundp 'y))
