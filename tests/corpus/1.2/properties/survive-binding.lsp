; Binding a symbol leaves its properties alone.
(putprop 'x 1 'p)
(let ((x 5)) (get 'x 'p))
