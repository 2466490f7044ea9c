; A method added to Object reaches everything.
(Object 'answer 'hello '() '('hi))
(list ((Object 'new) 'hello) (Class 'hello) (((Class 'new) 'new) 'hello))
