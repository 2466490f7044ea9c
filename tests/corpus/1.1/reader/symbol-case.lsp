; Upper and lower case are distinct.
(eq 'abc 'ABC)
(CAR '(1))
'(Nil NIL nil T t)
