; After an error the variable keeps the element.
(setq x 'outer)
(foreach x '((1) 2 (3)) (car x))
x
