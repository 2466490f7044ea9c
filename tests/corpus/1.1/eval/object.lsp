; An object cannot be evaluated.
(eval Object)
(eval (list 'list 1 Object))
