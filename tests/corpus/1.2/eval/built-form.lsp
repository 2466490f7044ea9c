; A form may hold a builtin in place of its name.
(eval (list + 1 2))
(eval (cons 'list '(1 2)))
(eval (list quote 'a))
