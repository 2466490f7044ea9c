; nlambda builds a control form.
(ndefun unless (test &rest body) (if (eval test) nil (eval (cons 'progn body))))
(unless nil (princ "a") 1)
(unless t (princ "b"))
