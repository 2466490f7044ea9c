; sendsuper runs the superclass's method.
(setq A (Class 'new))
(setq B (Class 'new A))
(A 'answer 'm '(x) '((list 'a x)))
(B 'answer 'm '(x) '((cons 'b (self 'sendsuper 'm (+ x 1)))))
((B 'new) 'm 1)
