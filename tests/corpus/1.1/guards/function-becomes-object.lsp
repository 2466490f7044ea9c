; One call site meets a function, an object and a builtin.
(defun call (f) (f 'class))
(list (call '((x) x)) (eq (call Object) Class) (call list) (call quote))
