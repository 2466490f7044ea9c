; The head of a form is evaluated like any other part.
((car (list + -)) 5 3)
((cond (nil car) (t cdr)) '(1 2))
((car (list quote)) a)
