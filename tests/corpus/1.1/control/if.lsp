; Each branch of if is a list of forms.
(if t ((princ "a") 1) (2))
(if nil (1) ((princ "b") 2))
