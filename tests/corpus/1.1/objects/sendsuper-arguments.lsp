; sendsuper evaluates its arguments once.
(setq A (Class 'new))
(A 'answer 'm '(x) '(x))
(setq b ((Class 'new A) 'new))
(b 'sendsuper 'm '(+ 1 2))
