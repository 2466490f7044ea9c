; A called function sees let's bindings.
(defun peek () x)
(let ((x 1)) (list (peek) (let ((x 2)) (peek)) (peek)))
(boundp 'x)
