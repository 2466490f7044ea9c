; apply takes neither special forms nor objects.
(apply quote '(a))
(apply nil nil)
(apply 1 nil)
(apply Object '(class))
(apply '(nlambda (a) a) '(1))
(apply 'nothing nil)
(apply +)
(apply + nil nil)
